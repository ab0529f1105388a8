// The network's hot loops. Training is in single precision and scoring in double. Only IEEE operations are used, each
// in a fixed order, so every machine gets the same bits.
import { embed } from './embedding';
import { multiply } from './multiply';

export { activate, activateDoubles, scaleEach } from './activation';
export { adamStep } from './adam';
export { addEmbeddingGradients } from './embedding';
export { logisticLoss, softmaxLoss, squaredLoss } from './losses';

export function heapBase(): usize {
  return (__heap_base + 63) & ~63;
}

/** AssemblyScript's own, which unlike the host's is the same everywhere. */
export function logarithm(x: f64): f64 {
  return Math.log(x);
}

// prettier-ignore
export function multiplyFloats(
  a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32, bColumn: i32,
  rows: i32, depth: i32, columns: i32, start: usize, product: usize, panel: usize,
): void {
  multiply<f32>(a, aRow, aColumn, b, bRow, bColumn, rows, depth, columns, start, product, panel);
}

// prettier-ignore
export function multiplyDoubles(
  a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32, bColumn: i32,
  rows: i32, depth: i32, columns: i32, start: usize, product: usize, panel: usize,
): void {
  multiply<f64>(a, aRow, aColumn, b, bRow, bColumn, rows, depth, columns, start, product, panel);
}

export function embedFloats(
  places: usize,
  rows: i32,
  layout: usize,
  features: i32,
  tables: usize,
  out: usize,
): void {
  embed<f32>(places, rows, layout, features, tables, out);
}

export function embedDoubles(
  places: usize,
  rows: i32,
  layout: usize,
  features: i32,
  tables: usize,
  out: usize,
): void {
  embed<f64>(places, rows, layout, features, tables, out);
}
