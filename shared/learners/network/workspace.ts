import { readFileSync } from 'node:fs';
import { builtFile } from '../../software.js';

/** A byte offset into the kernel's memory. */
export type Address = number;

type Multiply = (
  a: Address,
  aRow: number,
  aColumn: number,
  b: Address,
  bRow: number,
  bColumn: number,
  rows: number,
  depth: number,
  columns: number,
  start: Address,
  product: Address,
  panel: Address,
) => void;
type Embed = (
  places: Address,
  rows: number,
  layout: Address,
  features: number,
  tables: Address,
  cells: Address,
) => void;
type Loss = (
  scores: Address,
  labels: Address,
  weights: Address,
  rows: number,
  smoothing: Address,
  classes: number,
) => number;

/** The functions of kernel/index.ts, whose files document them. */
export interface Kernel {
  memory: WebAssembly.Memory;
  heapBase(): Address;
  logarithm(x: number): number;
  multiplyFloats: Multiply;
  multiplyDoubles: Multiply;
  embedFloats: Embed;
  embedDoubles: Embed;
  addEmbeddingGradients: Embed;
  activate(values: Address, slopes: Address, count: number, dropout: number, key: number): void;
  activateDoubles(values: Address, out: Address, count: number): void;
  scaleEach(values: Address, factors: Address, count: number): void;
  squaredLoss: Loss;
  logisticLoss: Loss;
  softmaxLoss: Loss;
  adamStep(
    weights: Address,
    count: number,
    apart: number,
    stepSize: number,
    shrink: number,
    meanShare: number,
    squareShare: number,
    averageShare: number,
  ): void;
}

/** A matrix in the kernel's memory: cell (i, j) is at index i x `rowStep` + j x `columnStep`. */
export interface Operand {
  at: Address;
  rowStep: number;
  columnStep: number;
}

export const byRows = (at: Address, columns: number): Operand => ({ at, rowStep: columns, columnStep: 1 });
export const transposed = (at: Address, columns: number): Operand => ({
  at,
  rowStep: 1,
  columnStep: columns,
});

const PAGE_BYTES = 65_536;
const CACHE_LINE = 64;
const PANEL_ROW_BYTES = 32;

let instance: Kernel | undefined;

export function loadKernel(): Kernel {
  instance ??= new WebAssembly.Instance(
    new WebAssembly.Module(readFileSync(builtFile('kernels/network.wasm'))),
  ).exports as unknown as Kernel;
  return instance;
}

/** Arrays of one precision in this thread's one instance of the kernel. They last until the next workspace is made. */
export class Workspace<Cells extends Float32Array | Float64Array> {
  readonly kernel = loadKernel();
  private end = this.kernel.heapBase();
  private readonly panel: Address;
  private readonly product: Multiply;

  /** @param depth The most terms that a cell of a product will have. */
  constructor(
    private readonly Type: {
      new (buffer: ArrayBuffer, at: number, count: number): Cells;
      BYTES_PER_ELEMENT: number;
    },
    depth: number,
  ) {
    this.product = Type.BYTES_PER_ELEMENT === 4 ? this.kernel.multiplyFloats : this.kernel.multiplyDoubles;
    this.panel = this.reserveBytes((depth + 1) * PANEL_ROW_BYTES);
  }

  /** Room for so many zeros. It may detach every view that was made before. */
  reserve(count: number): Address {
    return this.reserveBytes(count * this.Type.BYTES_PER_ELEMENT);
  }

  hold(values: ArrayLike<number>): Address {
    const at = this.reserve(values.length);
    this.view(at, values.length).set(values);
    return at;
  }

  holdIntegers(values: number[]): Address {
    const at = this.reserveBytes(values.length * 4);
    new Int32Array(this.kernel.memory.buffer, at, values.length).set(values);
    return at;
  }

  view(at: Address, count: number): Cells {
    return new this.Type(this.kernel.memory.buffer, at, count);
  }

  /** out = a x b, plus the row at `start` if there is one. The sizes are those of a (rows x depth) and b (depth x columns). */
  multiply(a: Operand, b: Operand, [rows, depth, columns]: number[], out: Address, start: Address = 0): void {
    // prettier-ignore
    this.product(a.at, a.rowStep, a.columnStep, b.at, b.rowStep, b.columnStep, rows, depth, columns, start, out, this.panel);
  }

  private reserveBytes(bytes: number): Address {
    const { memory } = this.kernel;
    const at = this.end;
    this.end += Math.ceil(bytes / CACHE_LINE) * CACHE_LINE;
    const shortfall = this.end - memory.buffer.byteLength;
    if (shortfall > 0) memory.grow(Math.ceil(shortfall / PAGE_BYTES));
    new Uint8Array(memory.buffer, at, this.end - at).fill(0);
    return at;
  }
}
