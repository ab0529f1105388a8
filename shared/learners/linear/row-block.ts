import { codedSlots, type CodedRows } from './coded-rows.js';
import { reserveScratch, type Address, type Scratch } from './load-kernel.js';
import { SymmetricMatrix, triangleSize } from './symmetric-matrix.js';

/** Shorter runs of a column are copied more slowly, since the processor has no time to read ahead. */
const BLOCK_ROWS = 2000;
/** A Gram matrix reads its block many times, so that block must fit the second-level cache. */
const GRAM_BLOCK_CELLS = 60_000;
const MAX_BLOCK_CELLS = 1_000_000;
const MIN_BLOCK_ROWS = 100;

type Region =
  | 'dense'
  | 'codes'
  | 'labels'
  | 'weights'
  | 'scores'
  | 'curvatures'
  | 'pair'
  | 'coefficients'
  | 'sums'
  | 'gram';

/** The one loop that runs often enough to be optimized. Inside `forEach`, that cost as much as a pass over the rows. */
function copyColumns(
  columns: Float64Array[],
  from: number,
  to: number,
  block: Float64Array,
  stride: number,
): void {
  for (let j = 0; j < columns.length; j++) block.set(columns[j].subarray(from, to), j * stride);
}

/**
 * One pass over the rows, a block at a time. Each block is copied into the kernel's memory and all work on it is
 * done while it is in cache, so a fit holds no second copy of the rows and is not bound by WebAssembly's 4 GB.
 */
export class RowBlock {
  /** The rows of a block. The last block is padded with rows of weight 0. */
  readonly size: number;
  readonly slots: number;
  readonly scratch: Scratch<Region>;
  private readonly firstSlots: number[];
  private readonly denseCount: number;

  constructor(
    private readonly data: CodedRows,
    { outputs, gram }: { outputs: number; gram: boolean },
  ) {
    this.denseCount = 1 + data.dense.length;
    const fitting = (gram ? GRAM_BLOCK_CELLS : MAX_BLOCK_CELLS) / (this.denseCount + outputs);
    const wanted = Math.min(Math.max(MIN_BLOCK_ROWS, fitting), BLOCK_ROWS, data.rows);
    // An odd number of cache lines, or the columns would compete for the same places in the cache.
    const size = (Math.ceil(wanted / 8) | 1) * 8;
    this.size = size;
    this.firstSlots = codedSlots(data);
    this.slots = this.firstSlots[data.coded.length];
    this.scratch = reserveScratch({
      dense: this.denseCount * size,
      codes: (data.coded.length * size) / 8,
      labels: size,
      weights: size,
      scores: outputs * size,
      curvatures: size,
      pair: 2 * size,
      coefficients: outputs * this.slots,
      sums: outputs * this.slots,
      gram: gram ? triangleSize(this.slots) : 0,
    });
    this.view(this.scratch.at.dense, size).fill(1);
    this.view(this.scratch.at.weights, size).fill(1);
  }

  view(address: Address, length: number): Float64Array {
    return this.scratch.doubles.subarray(address / 8, address / 8 + length);
  }

  /** Loads each block in turn, and calls `work` on it. */
  forEach(work: () => void): void {
    const { data, size } = this;
    const { kernel, at, doubles, bytes } = this.scratch;
    const columns = data.dense.map(({ values }) => values);
    const uncentered = [...data.dense.keys()].filter((j) => !data.dense[j].ready);
    for (let from = 0; from < data.rows; from += size) {
      const to = Math.min(from + size, data.rows);
      copyColumns(columns, from, to, doubles.subarray(at.dense / 8 + size), size);
      for (const j of uncentered) kernel.center(at.dense + (1 + j) * size * 8, size, data.dense[j].origin);
      data.coded.forEach(({ codes }, c) => bytes.set(codes.subarray(from, to), this.codesAt(c)));
      doubles.set(data.label.subarray(from, to), at.labels / 8);
      if (data.weight) doubles.set(data.weight.subarray(from, to), at.weights / 8);
      if (to - from < size) this.view(at.weights, size).fill(0, to - from);
      work();
    }
  }

  /** One output's scores = the block x that output's coefficients. */
  score(output: number): void {
    const { kernel, at } = this.scratch;
    const coefficients = at.coefficients + output * this.slots * 8;
    const scores = at.scores + output * this.size * 8;
    kernel.columnScores(at.dense, this.denseCount, this.size, coefficients, scores);
    for (let c = 0; c < this.data.coded.length; c++) {
      kernel.addLevelScores(this.codesAt(c), this.size, coefficients + this.firstSlots[c] * 8, scores);
    }
  }

  /** One output's sums += the transposed block x what now stands in that output's scores. */
  addSums(output: number): void {
    const { kernel, at } = this.scratch;
    const sums = at.sums + output * this.slots * 8;
    const values = at.scores + output * this.size * 8;
    kernel.addColumnSums(at.dense, this.denseCount, this.size, values, sums);
    for (let c = 0; c < this.data.coded.length; c++) {
      kernel.addLevelSums(this.codesAt(c), this.size, values, sums + this.firstSlots[c] * 8);
    }
  }

  /** Adds the products of all pairs of slots, with the given column as row weights. */
  addGram(weights: Address): void {
    const { kernel, at } = this.scratch;
    const { size, denseCount, firstSlots } = this;
    const codedCount = this.data.coded.length;
    for (let i = 0; i < denseCount; i += 2) {
      kernel.weighPair(at.dense, denseCount, i, size, weights, at.pair);
      kernel.addDenseProducts(at.dense, denseCount, i, size, at.pair, at.gram);
      for (let c = 0; c < codedCount; c++) {
        kernel.addLevelProducts(this.codesAt(c), firstSlots[c], i, size, at.pair, at.gram);
      }
    }
    for (let c = 0; c < codedCount; c++) {
      for (let e = 0; e <= c; e++) {
        kernel.addLevelPairs(
          this.codesAt(c),
          firstSlots[c],
          this.codesAt(e),
          firstSlots[e],
          size,
          weights,
          at.gram,
        );
      }
    }
  }

  /** A view, which the next pass overwrites. */
  gram(): SymmetricMatrix {
    return new SymmetricMatrix(this.slots, this.view(this.scratch.at.gram, triangleSize(this.slots)));
  }

  private codesAt(column: number): Address {
    return this.scratch.at.codes + column * this.size;
  }
}
