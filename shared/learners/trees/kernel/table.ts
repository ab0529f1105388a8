// The bin codes of all rows, one column after another.
import { allocate, allocateArray, at, put } from './memory';

export const MISSING: i32 = 255;

export let rowCount: i32 = 0;
export let featureCount: i32 = 0;
/** Bytes. Shape: features x rows, each column taking `columnBytes`. */
let columns: usize = 0;
let columnBytes: usize = 0;
/** One byte per feature each. */
let binCounts: usize = 0;
let categorical: usize = 0;
let directions: usize = 0;
/** Doubles. Shape: features x 256. Only random cuts need them. */
let binPositions: usize = 0;

export function createTable(rows: i32, features: i32): void {
  rowCount = rows;
  featureCount = features;
  // An odd number of cache lines, so that the columns do not all compete for one cache set.
  columnBytes = usize((rows + 63) & ~63) | 64;
  columns = allocate(f64(columnBytes) * f64(features));
  binCounts = allocateArray<u8>(features);
  categorical = allocateArray<u8>(features);
  directions = allocateArray<i8>(features);
  memory.fill(directions, 0, features);
}

export function columnOf(feature: i32): usize {
  return columns + usize(feature) * columnBytes;
}

export function describeFeature(feature: i32, bins: i32, hasLevels: bool): void {
  put<u8>(binCounts, feature, u8(bins));
  put<bool>(categorical, feature, hasLevels);
}

/** 1 if scores may not fall as the feature rises, -1 if they may not rise, and 0 if they are free. */
export function constrainFeature(feature: i32, direction: i32): void {
  put<i8>(directions, feature, i8(direction));
}

export function directionOf(feature: i32): i32 {
  return at<i8>(directions, feature);
}

export function createBinPositions(): void {
  binPositions = allocateArray<f64>(256 * featureCount);
}

/** For each bin of a numeric feature, a value that stands for it, on any even scale. */
export function binPositionsOf(feature: i32): usize {
  return binPositions + usize(feature) * 2048;
}

/** Without the missing bin. */
export function binCountOf(feature: i32): i32 {
  return at<u8>(binCounts, feature);
}

export function isCategorical(feature: i32): bool {
  return at<bool>(categorical, feature);
}

/** Fills 256 counts of 32 bits. */
export function countBins(feature: i32, counts: usize): void {
  const column = columnOf(feature);
  memory.fill(counts, 0, 1024);
  for (let row = 0, rows = rowCount; row < rows; row++) {
    const bin = at<u8>(column, row);
    put<i32>(counts, bin, at<i32>(counts, bin) + 1);
  }
}

/** Replaces each code by its entry in a table of 256 bytes. */
export function recode(feature: i32, codes: usize): void {
  const column = columnOf(feature);
  for (let row = 0, rows = rowCount; row < rows; row++)
    put<u8>(column, row, at<u8>(codes, at<u8>(column, row)));
}
