import { readFileSync } from 'node:fs';
import { builtFile } from '../../software.js';

/** A byte offset into the kernel's memory. */
export type Address = number;

/** The functions of kernel/index.ts, which documents them. */
export interface Kernel {
  memory: WebAssembly.Memory;
  heapBase(): Address;
  center(column: Address, rows: number, origin: number): void;
  addMoments(column: Address, weights: Address, rows: number, origin: number, moments: Address): void;
  addPlainMoments(column: Address, rows: number, origin: number, moments: Address): 0 | 1;
  columnScores(columns: Address, count: number, rows: number, coefficients: Address, scores: Address): void;
  addColumnSums(columns: Address, count: number, rows: number, values: Address, sums: Address): void;
  addLevelScores(codes: Address, rows: number, coefficients: Address, scores: Address): void;
  addLevelSums(codes: Address, rows: number, values: Address, sums: Address): void;
  weighPair(columns: Address, count: number, i: number, rows: number, weights: Address, pair: Address): void;
  addDenseProducts(
    columns: Address,
    count: number,
    i: number,
    rows: number,
    pair: Address,
    gram: Address,
  ): void;
  addLevelProducts(codes: Address, slot: number, i: number, rows: number, pair: Address, gram: Address): void;
  addLevelPairs(
    codes: Address,
    slot: number,
    earlierCodes: Address,
    earlierSlot: number,
    rows: number,
    weights: Address,
    gram: Address,
  ): void;
  squaredLoss(scores: Address, labels: Address, weights: Address, curvatures: Address, rows: number): number;
  logisticLoss(scores: Address, labels: Address, weights: Address, curvatures: Address, rows: number): number;
  softmaxLoss(scores: Address, labels: Address, weights: Address, classes: number, rows: number): number;
}

const PAGE_BYTES = 65_536;
const CACHE_LINE = 64;

let instance: Kernel | undefined;

export interface Scratch<Name extends string> {
  kernel: Kernel;
  at: Record<Name, Address>;
  /** Views of the whole memory. The double at an address is `doubles[address / 8]`. */
  doubles: Float64Array;
  bytes: Uint8Array;
}

/**
 * Lays out zeroed regions, each of so many doubles, in this thread's one instance of the kernel. They last until the
 * next call: nothing is kept in the kernel between two passes over the rows.
 */
export function reserveScratch<Name extends string>(sizes: Record<Name, number>): Scratch<Name> {
  const kernel = (instance ??= instantiate());
  const at = {} as Record<Name, Address>;
  let end = kernel.heapBase();
  for (const name in sizes) {
    at[name] = end;
    end += Math.ceil((sizes[name] * 8) / CACHE_LINE) * CACHE_LINE;
  }
  const shortfall = end - kernel.memory.buffer.byteLength;
  if (shortfall > 0) kernel.memory.grow(Math.ceil(shortfall / PAGE_BYTES));
  const bytes = new Uint8Array(kernel.memory.buffer).fill(0, kernel.heapBase(), end);
  return { kernel, at, bytes, doubles: new Float64Array(kernel.memory.buffer) };
}

function instantiate(): Kernel {
  const module = new WebAssembly.Module(readFileSync(builtFile('kernels/linear.wasm')));
  return new WebAssembly.Instance(module).exports as unknown as Kernel;
}
