import { formatPercent, sum } from '../arithmetic.js';
import type { Warning } from '../errors.js';
import { quantileBin } from '../features/shapes.js';
import { groupsOf } from '../features/transformers/index.js';
import { MAX_BINS, type FeatureShape } from '../learners/types.js';
import type { ModelFile } from './model-file.js';
import type { FeatureTally } from './tally.js';

export interface DriftReport {
  /** The population stability index, by feature. */
  psi: Record<string, number>;
  warnings: Warning[];
}

/** Thresholds for the index, such as the customary 0.25, assume about ten groups. */
const GROUPS = 10;
/** Fewer rows than this say nothing about a distribution. */
export const MIN_DRIFT_ROWS = 20;
/** Standard deviations beyond chance. A feature that has not changed passes it once in 30,000 batches. */
const SIGNIFICANCE = 4;
const MIN_ROWS_OF_A_COMMON_LEVEL = 10;
const MIN_NEW_CATEGORY_SHARE = 0.005;

/** Compares tallied rows with the model's training rows. */
export function measureDrift(
  model: Pick<ModelFile, 'features' | 'distributions'>,
  tallies: FeatureTally[],
  threshold: number,
): DriftReport {
  const indices: [string, number][] = [];
  const warnings: Warning[] = [];
  const rules = groupsOf(model.features).flatMap(({ transformer, features }) =>
    features.map((_, member) => ({
      bins: transformer.driftBins(features, member),
      warns: transformer.warnsOfDrift(features, member),
    })),
  );
  model.features.forEach((feature, index) => {
    const { bins, warns } = rules[index];
    const pooled = (counts: number[]): number[] =>
      bins === 'first'
        ? [counts[0], sum(counts) - counts[0], 0]
        : withoutLuckyLevels(feature, model.distributions[index], counts);
    const trained = pooled(model.distributions[index]);
    const tally = { ...tallies[index], counts: pooled(tallies[index].counts) };
    const rows = sum(tally.counts);
    if (bins === 'none' || rows === 0 || sum(trained) === 0) return;

    const { psi, chanceLimit } = stabilityIndex(trained, tally.counts);
    indices.push([feature.name, psi]);
    if (rows < MIN_DRIFT_ROWS || !warns) return;

    const isNew = hasNewCategories(feature, model.distributions[index], tally);
    if (!isNew && psi <= Math.max(threshold, chanceLimit)) return;
    const [newNow, newBefore] = [tally.counts[0] / rows, trained[0] / sum(trained)];
    if (bins === 'first' && newNow < newBefore) return;
    const finding =
      bins === 'first'
        ? `its column is new or missing in ${formatPercent(newNow)} of the rows, against ${formatPercent(newBefore)}`
        : isNew
          ? describeNewCategories(tally)
          : describeShift(feature, trained, tally.counts);
    const message = `"${feature.name}" has drifted from the training data (PSI ${psi.toFixed(2)}): ${finding}.`;
    warnings.push({ code: 'drift', message });
  });
  return { psi: Object.fromEntries(indices), warnings };
}

/**
 * Where a column has more values than levels, its rarest levels were kept for having occurred by chance, and new rows
 * will have fewer of them. So they are counted with the rare values that got no level.
 */
function withoutLuckyLevels(feature: FeatureShape, trained: number[], counts: number[]): number[] {
  if (feature.kind !== 'categorical' || feature.levels.length < MAX_BINS) return counts;
  const common = counts
    .slice(0, -1)
    .map((count, level) => (trained[level] < MIN_ROWS_OF_A_COMMON_LEVEL ? 0 : count));
  return [...common, sum(counts) - sum(common)];
}

/**
 * PSI = sum of (a - e) ln(a / e) over groups, with e and a the expected and actual shares. Between two samples of
 * one population it is about (1/n + 1/m) times a chi-squared variable, which gives the most that chance explains.
 *
 * Both arguments are counts by bin, with the missing values last.
 */
export function stabilityIndex(expected: number[], actual: number[]): { psi: number; chanceLimit: number } {
  const groups = groupBins(expected, actual).filter((group) => group.expected + group.actual > 0);
  const expectedRows = sum(expected);
  const actualRows = sum(actual);
  let psi = 0;
  for (const group of groups) {
    const e = group.expected / expectedRows;
    const a = group.actual / actualRows;
    // An empty group gets half a row, but never a greater share than the other side has.
    psi += (a - e) * Math.log((a || Math.min(e, 0.5 / actualRows)) / (e || Math.min(a, 0.5 / expectedRows)));
  }
  const chanceLimit = chiSquaredLimit(Math.max(1, groups.length - 1)) * (1 / expectedRows + 1 / actualRows);
  return { psi, chanceLimit };
}

/** Joins neighbouring bins until each group holds a tenth of the expected values. Missing values stay apart. */
function groupBins(expected: number[], actual: number[]): { expected: number; actual: number }[] {
  const missing = expected.length - 1;
  const present = sum(expected) - expected[missing];
  const groups = [{ expected: 0, actual: 0 }];
  let passed = 0;
  let tenthsClosed = 0;
  for (let bin = 0; bin < missing; bin++) {
    const group = groups[groups.length - 1];
    group.expected += expected[bin];
    group.actual += actual[bin];
    passed += expected[bin];
    const tenths = Math.floor((GROUPS * passed) / present);
    // A large bin starts a group of its own, or it would hide the small ones before it.
    const nextIsLarge = bin + 1 < missing && GROUPS * expected[bin + 1] >= present;
    if (tenths > tenthsClosed || nextIsLarge) groups.push({ expected: 0, actual: 0 });
    tenthsClosed = tenths;
  }
  return [...groups, { expected: expected[missing], actual: actual[missing] }];
}

/** The Wilson-Hilferty approximation to an upper quantile of the chi-squared distribution. */
function chiSquaredLimit(degrees: number): number {
  const variance = 2 / (9 * degrees);
  return degrees * (1 - variance + SIGNIFICANCE * Math.sqrt(variance)) ** 3;
}

/**
 * A new category on a few percent of the rows barely moves the index, so it has a test of its own. Some unknown
 * values are to be expected: about as many as the training rows had of levels seen once (the Good-Turing estimate),
 * plus those too rare to be given a level, which were counted with the missing ones.
 */
function hasNewCategories(
  feature: FeatureShape,
  trained: number[],
  { counts, unseen }: FeatureTally,
): boolean {
  if (feature.kind !== 'categorical') return false;
  const rows = sum(counts);
  const seenOnce = trained.slice(0, -1).filter((count) => count === 1).length;
  const leftOut = feature.levels.length >= MAX_BINS ? trained[trained.length - 1] : 0;
  const expected = (rows * (seenOnce + leftOut + 1)) / sum(trained);
  return (
    unseen >= MIN_NEW_CATEGORY_SHARE * rows && unseen > expected + SIGNIFICANCE * Math.sqrt(expected) + 1
  );
}

function describeNewCategories({ counts, unseen, unseenExamples }: FeatureTally): string {
  const examples = unseenExamples.map((example) => JSON.stringify(example)).join(', ');
  return `${formatPercent(unseen / sum(counts))} of the rows have a new category, such as ${examples}`;
}

/** Names the plainest change: in the missing values, in the median, or in the share of one level. */
function describeShift(feature: FeatureShape, trained: number[], counts: number[]): string {
  const [before, now] = [trained, counts].map((bins) => bins.map((count) => count / sum(bins)));
  const changes = now.map((share, bin) => Math.abs(share - before[bin]));
  const bin = changes.indexOf(Math.max(...changes));
  const shares = `${formatPercent(now[bin])} of the rows, against ${formatPercent(before[bin])}`;
  if (bin === trained.length - 1)
    return `it is missing${feature.kind === 'categorical' ? ', rare or new' : ''} in ${shares}`;
  if (feature.kind === 'categorical') return `it is ${JSON.stringify(feature.levels[bin])} in ${shares}`;

  const [medianBefore, medianNow] = [trained, counts].map((bins) => describeMedian(feature.edges, bins));
  if (medianBefore === medianNow) return 'its spread has changed';
  return `its median is ${medianNow}, against ${medianBefore}. Check its unit, or retrain`;
}

function describeMedian(edges: number[], counts: number[]): string {
  const bin = quantileBin(counts, 0.5);
  const rounded = (value: number): number => Number(value.toPrecision(3));
  if (bin >= edges.length) return `above ${rounded(edges[edges.length - 1])}`;
  return bin === 0 ? `at most ${rounded(edges[0])}` : `about ${rounded((edges[bin - 1] + edges[bin]) / 2)}`;
}
