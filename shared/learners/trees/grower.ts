import { UserError } from '../../errors.js';
import type { Problem, TrainingSet } from '../types.js';
import { copyIn, type Address, type Kernel } from './kernel.js';
import type { Tree } from './model.js';
import { directionOf } from './monotone.js';
import { readTree, type BinMerge } from './packed-trees.js';
import {
  labelScaleOf,
  loadBinPositions,
  loadBins,
  loadColumn,
  loadEligibleRows,
  loadWeights,
} from './training-table.js';

/** What a learner's parameters mean for each tree. Each is a global of kernel/settings.ts, and is described there. */
export interface TreeSettings {
  maxDepth: number;
  maxLeaves: number;
  minRowsPerSide: number;
  minHessianPerSide: number;
  minGain: number;
  gainIsPerWeight: boolean;
  l2Penalty: number;
  l1Penalty: number;
  maxLeafValue: number;
  categorySmoothing: number;
  categoryPenalty: number;
  featuresPerTree: number;
  featuresPerNode: number;
  classCount: number;
  usesEntropy: boolean;
  cutsAreRandom: boolean;
  hessiansVary: boolean;
  needsLeafRows: boolean;
}

export interface GrowthPlan {
  tree: TreeSettings;
  maxBins: number;
  /** The expected draws of each row for each tree. */
  samplingRate: number;
  withReplacement: boolean;
  /** Whether the rows may be sorted for speed. The learner must then read them only through `loadLabels`. */
  mayReorder?: boolean;
  /** Whether the features' monotone constraints apply. */
  keepsMonotone?: boolean;
  /** Whether gradients stay near 1 however large or small the labels, so that gains need no `labelUnit`. */
  hasUnitlessGradients?: boolean;
}

/** A variance tree on all features, to which each learner adds its own limits. */
export function plainTree(problem: Problem): TreeSettings {
  return {
    maxDepth: 0,
    maxLeaves: 0,
    minRowsPerSide: 1,
    minHessianPerSide: 0,
    minGain: 0,
    gainIsPerWeight: true,
    l2Penalty: 0,
    l1Penalty: 0,
    maxLeafValue: Infinity,
    categorySmoothing: 0,
    categoryPenalty: 0,
    featuresPerTree: problem.features.length,
    featuresPerNode: problem.features.length,
    classCount: 0,
    usesEntropy: false,
    cutsAreRandom: false,
    hessiansVary: false,
    needsLeafRows: true,
  };
}

const MAX_NODES = 2 ** 21;
/** Past this, nodes do without a histogram of their own, which is slower but gives the same tree. */
const HISTOGRAM_BYTES = 2 ** 27;
/** With more rows than this, 32 bits are too few for the sums of a gradient and a hessian. */
const MAX_ROWS_FOR_PACKED_HESSIANS = 2 ** 22;
/** Smaller tables stay in cache in any order, and with more features no order keeps like rows together. */
const MIN_CLUSTERED_ROWS = 100_000;
const MAX_CLUSTERED_FEATURES = 16;
/** A Poisson draw of mean 1 exceeds this once in a million. */
const MAX_REPEATS = 8;

/** Whether gradient, hessian and row count need 16 bytes; see kernel/moments.ts. */
export function needsWideCells(
  { hessiansVary, minRowsPerSide }: TreeSettings,
  rows: number,
  isWeighted: boolean,
): boolean {
  return hessiansVary ? minRowsPerSide > 1 || rows > MAX_ROWS_FOR_PACKED_HESSIANS : isWeighted;
}

export function maxNodesOf({ maxDepth, maxLeaves }: TreeSettings, rows: number): number {
  return Math.min(2 * Math.min(2 ** maxDepth, maxLeaves || Infinity, rows), MAX_NODES);
}

export function histogramsOf(
  tree: TreeSettings,
  rows: number,
  isWide: boolean,
): { count: number; bytes: number } {
  const bytes = Math.max(1, tree.featuresPerTree) * 264 * (isWide ? 16 : 8);
  // Random cuts make thousands of leaves, of which only those with many rows gain by a histogram.
  const needed = tree.cutsAreRandom ? Math.ceil(rows / 128) : tree.maxLeaves || tree.maxDepth + 1;
  return { count: Math.min(needed, Math.max(4, Math.floor(HISTOGRAM_BYTES / bytes))), bytes };
}

/** For each further draw of a row, the signed 32-bit hash above which it is made. */
function hashLimits({ samplingRate: rate, withReplacement }: GrowthPlan): number[] {
  const toHash = (chance: number): number => Math.max(0, Math.round(chance * 2 ** 32) - 1) - 2 ** 31;
  if (!withReplacement) return rate < 1 ? [toHash(1 - rate)] : [];
  let chance = Math.exp(-rate);
  let atMost = 0;
  return Array.from({ length: MAX_REPEATS }, (_, draws) => {
    atMost += chance;
    chance *= rate / (draws + 1);
    return toHash(Math.min(1, atMost));
  });
}

/** A training set inside the kernel, and the trees grown on it. */
export class Grower {
  readonly merges: (BinMerge | null)[];
  readonly labelCenter: number;
  readonly labelUnit: number;
  /** Floats, or 0 when all rows weigh 1. */
  readonly weights: Address;
  /** Bytes that are 0 for the rows that no tree is grown on, or 0 when there are none. */
  readonly eligible: Address;
  /** 16-bit labels, or 0 for regression. */
  readonly classes: Address;
  private readonly width: number;
  private readonly order: Address;

  constructor(
    readonly kernel: Kernel,
    readonly problem: Problem,
    readonly set: TrainingSet<Uint8Array>,
    plan: GrowthPlan,
    heldOut: Int32Array = new Int32Array(0),
  ) {
    if (set.rows === 0)
      throw new UserError('no-rows', 'There are no rows to grow trees on. Check the filter and the split.');
    ({ center: this.labelCenter, unit: this.labelUnit } = labelScaleOf(problem, set));
    this.merges = loadBins(kernel, problem, set, plan.maxBins);
    if (plan.tree.cutsAreRandom) loadBinPositions(kernel, problem);
    if (plan.keepsMonotone)
      problem.features.forEach((shape, i) => kernel.constrainFeature(i, directionOf(shape)));
    const gainsByOrder = set.rows >= MIN_CLUSTERED_ROWS && problem.features.length <= MAX_CLUSTERED_FEATURES;
    this.order = plan.mayReorder && gainsByOrder ? kernel.clusterRows() : 0;
    this.weights = loadWeights(kernel, set, this.order);
    this.eligible = loadEligibleRows(kernel, set.rows, this.weights, heldOut);
    this.classes = problem.task === 'regression' ? 0 : loadColumn(kernel, Uint16Array, set.label, this.order);
    this.width = plan.tree.classCount > 2 ? plan.tree.classCount : 1;

    const hasWideCells = needsWideCells(plan.tree, set.rows, set.weight !== null);
    const labelUnit = plan.hasUnitlessGradients ? 1 : this.labelUnit;
    const globals = kernel as unknown as Record<string, WebAssembly.Global>;
    for (const [name, value] of Object.entries({ ...plan.tree, hasWideCells, labelUnit })) {
      globals[name].value = Number(value);
    }
    const limits = hashLimits(plan);
    kernel.createSampler(this.weights, this.eligible, copyIn(kernel, Int32Array, limits), limits.length);
    kernel.createGrower(
      maxNodesOf(plan.tree, set.rows),
      histogramsOf(plan.tree, set.rows, hasWideCells).count,
      this.classes,
    );
  }

  /** The labels as doubles. Call it before the first tree is grown. */
  loadLabels(): Address {
    return loadColumn(this.kernel, Float64Array, this.set.label, this.order);
  }

  /** Grows a tree on what the kernel was last told to `fitTo`. `key` decides every random choice. */
  grow(key: number, weight: number): Tree {
    const nodeCount = this.kernel.growTree(key);
    return readTree(this.kernel, { nodeCount, width: this.width, weight }, this.problem, this.merges);
  }
}
