// Puts a training set into the kernel.
import { UserError } from '../../errors.js';
import { MISSING_BIN, type FeatureShape, type Problem, type TrainingSet } from '../types.js';
import { evenCuts } from './bin-edges.js';
import { view, type Address, type Kernel } from './kernel.js';
import type { BinMerge } from './packed-trees.js';

/** Sums of labels must stay finite. */
const MAX_LABEL = 1e290;
/** Weights are held as floats, so greater means are scaled down to this. */
const MAX_MEAN_WEIGHT = 2 ** 40;

function binCountOf(shape: FeatureShape): number {
  return shape.kind === 'numeric' ? shape.edges.length + 1 : shape.levels.length;
}

/** Copies the bins, and merges those of any numeric feature that has more than `maxBins`. */
export function loadBins(
  kernel: Kernel,
  problem: Problem,
  set: TrainingSet<Uint8Array>,
  maxBins: number,
): (BinMerge | null)[] {
  kernel.createTable(set.rows, problem.features.length);
  kernel.createRowLists(set.rows);
  const scratch = kernel.allocate(256 * 4);
  return problem.features.map((shape, feature) => {
    view(kernel, Uint8Array, kernel.columnOf(feature), set.rows).set(
      set.columns[feature].subarray(0, set.rows),
    );
    const bins = binCountOf(shape);
    if (shape.kind === 'categorical' || bins <= maxBins) {
      kernel.describeFeature(feature, bins, shape.kind === 'categorical');
      return null;
    }
    kernel.countBins(feature, scratch);
    const merge = mergeBins(view(kernel, Int32Array, scratch, bins), maxBins);
    view(kernel, Uint8Array, scratch, 256).set(merge.merged);
    kernel.recode(feature, scratch);
    kernel.describeFeature(feature, merge.merged[MISSING_BIN - 1] + 1, false);
    return merge;
  });
}

/** A bin stands at its middle. The two at the ends are open, and are taken to be as wide as their neighbours. */
export function loadBinPositions(kernel: Kernel, { features }: Problem): void {
  kernel.createBinPositions();
  features.forEach((shape, feature) => {
    if (shape.kind !== 'numeric') return;
    // An eighth of each edge keeps every difference finite.
    const edges = shape.edges.map((edge) => edge / 8);
    const last = edges.length - 1;
    const bounds =
      last < 1 ? [0, 1, 2] : [2 * edges[0] - edges[1], ...edges, 2 * edges[last] - edges[last - 1]];
    const middles = bounds.slice(1).map((upper, bin) => (bounds[bin] + upper) / 2);
    view(kernel, Float64Array, kernel.binPositionsOf(feature), 256).set(middles);
  });
}

function mergeBins(counts: Int32Array, maxBins: number): BinMerge {
  const filled = [...counts.keys()].filter((bin) => counts[bin] > 0);
  const masses = Float64Array.from(filled, (bin) => counts[bin]);
  const lastBins = evenCuts(masses, maxBins).map((last) => (filled[last] + filled[last + 1] - 1) >> 1);
  const lastOriginal = new Uint8Array(256).fill(MISSING_BIN - 1);
  lastOriginal.set(lastBins);
  const merged = new Uint8Array(256).fill(MISSING_BIN);
  for (let bin = 0, group = 0; bin < MISSING_BIN; bin++) {
    if (bin > lastOriginal[group]) group++;
    merged[bin] = group;
  }
  return { merged, lastOriginal };
}

/**
 * Returns 0 when all rows weigh 1. Weights that average less than 1 are scaled up to it, or else shares that add up
 * to 1 would be swamped by penalties that are meant in rows.
 */
export function loadWeights(
  kernel: Kernel,
  { rows, weight }: TrainingSet<Uint8Array>,
  order: Address,
): Address {
  if (weight === null) return 0;
  let mean = 0;
  for (let row = 0, counted = 0; row < rows; row++) {
    if (weight[row] > 0) mean += (weight[row] - mean) / ++counted;
  }
  if (!(mean > 0 && mean < Infinity)) {
    throw new UserError(
      'bad-weights',
      'Row weights must be finite, and some must be above 0. Check the weight column.',
    );
  }
  const unit = mean < 1 ? mean : Math.max(1, mean / MAX_MEAN_WEIGHT);
  return loadColumn(kernel, Float32Array, weight.subarray(0, rows), order, unit);
}

/**
 * Copies a number per row into the kernel, in the order of its table.
 * @param order What `clusterRows` returned, or 0 where the rows were left as they are.
 */
export function loadColumn(
  kernel: Kernel,
  type: Float64ArrayConstructor | Float32ArrayConstructor | Uint16ArrayConstructor,
  numbers: Float64Array,
  order: Address,
  unit = 1,
): Address {
  const rows = numbers.length;
  const address = kernel.allocate(rows * type.BYTES_PER_ELEMENT);
  const cells = view<Record<number, number>>(kernel, type, address, rows);
  const oldRows = order === 0 ? null : view(kernel, Int32Array, order, rows);
  // Several times quicker than `set`, when that has to convert.
  for (let row = 0; row < rows; row++) cells[row] = numbers[oldRows === null ? row : oldRows[row]] / unit;
  return address;
}

/** The mask of rows that trees may be grown on: those with some weight that are not held out. 0 when all may. */
export function loadEligibleRows(
  kernel: Kernel,
  rows: number,
  weights: Address,
  heldOut: Int32Array,
): Address {
  if (weights === 0 && heldOut.length === 0) return 0;
  const address = kernel.allocate(rows);
  const mask = view(kernel, Uint8Array, address, rows).fill(255);
  for (const row of heldOut) mask[row] = 0;
  if (weights !== 0) {
    const weight = view(kernel, Float32Array, weights, rows);
    for (let row = 0; row < rows; row++) if (!(weight[row] > 0)) mask[row] = 0;
  }
  return address;
}

export interface LabelScale {
  /** Taken off the labels where they lie far from 0 for their spread, so that the spread keeps its precision. */
  center: number;
  /** Gains are given in its square. It is 1 unless they would then overflow or vanish. */
  unit: number;
}

/** NaN if any value is. */
function greatestMagnitude(values: Float64Array): number {
  let greatest = 0;
  for (let row = 0; row < values.length; row++) {
    if (!(Math.abs(values[row]) <= greatest)) greatest = Math.max(greatest, Math.abs(values[row]));
  }
  return greatest;
}

export function labelScaleOf(problem: Problem, { rows, label }: TrainingSet<Uint8Array>): LabelScale {
  if (problem.task !== 'regression') return { center: 0, unit: 1 };
  const greatest = greatestMagnitude(label.subarray(0, rows));
  if (!(greatest <= MAX_LABEL)) {
    throw new UserError(
      'label-too-large',
      `The target reaches ${greatest}, which is too large. Rescale or filter it.`,
    );
  }
  const size = Math.min(rows, 256);
  const sample = Float64Array.from({ length: size }, (_, i) => label[Math.floor((i * rows) / size)]).sort();
  const [lower, median, upper] = [1, 2, 3].map((quarter) => sample[(size * quarter) >> 2]);
  const isExtreme = greatest > 1e100 || (greatest > 0 && greatest < 1e-100);
  return { center: upper - lower < Math.abs(median) / 256 ? median : 0, unit: isExtreme ? greatest : 1 };
}
