/** The number of cells in the first so many rows of a lower triangle. */
export function triangleSize(rows: number): number {
  return (rows * (rows + 1)) / 2;
}

/** Kept as its lower triangle, packed row by row. The cells of a leading submatrix are thus a prefix. */
export class SymmetricMatrix {
  constructor(
    readonly size: number,
    readonly cells: Float64Array = new Float64Array(triangleSize(size)),
  ) {}

  /** `cell` is called with i >= j. */
  static from(size: number, cell: (i: number, j: number) => number): SymmetricMatrix {
    const matrix = new SymmetricMatrix(size);
    for (let i = 0, at = 0; i < size; i++) for (let j = 0; j <= i; j++) matrix.cells[at++] = cell(i, j);
    return matrix;
  }

  get(i: number, j: number): number {
    return this.cells[indexOf(i, j)];
  }

  add(i: number, j: number, value: number): void {
    this.cells[indexOf(i, j)] += value;
  }

  /** vector += factor x column j */
  addColumnTo(vector: Float64Array, j: number, factor: number): void {
    const { cells, size } = this;
    const row = triangleSize(j);
    for (let i = 0; i < j; i++) vector[i] += factor * cells[row + i];
    for (let i = j, at = row + j; i < size; at += ++i) vector[i] += factor * cells[at];
  }

  /** For the Gram matrix of some variables: what it becomes when factor x `source` is added to `target`. */
  addVariable(target: number, source: number, factor: number): void {
    const square = 2 * factor * this.get(target, source) + factor * factor * this.get(source, source);
    for (let j = 0; j < this.size; j++)
      this.add(target, j, j === target ? square : factor * this.get(source, j));
  }
}

function indexOf(i: number, j: number): number {
  return i >= j ? triangleSize(i) + j : triangleSize(j) + i;
}
