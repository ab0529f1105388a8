import type { Warning } from '../errors.js';
import { groupsOf, type Feature } from '../features/transformers/index.js';
import type { Matrix } from '../learners/types.js';

/**
 * The outermost bin edges of one feature, and the values past which it is far outside: as far again as the edges are
 * apart. Bins narrow towards the tails, so the edges lie close to the least and the greatest value in training.
 */
interface Limits {
  index: number;
  usual: [number, number];
  low: number;
  high: number;
}

const MAX_WARNINGS = 10;

const limitsByModel = new WeakMap<readonly Feature[], Limits[]>();

function findLimits(features: readonly Feature[]): Limits[] {
  return groupsOf(features).flatMap(({ transformer, features: group, first }) =>
    group.flatMap((feature, member): Limits[] => {
      // Dates are left out with this, since every new row has a later one.
      if (!('edges' in feature) || !transformer.warnsOfDrift(group, member)) return [];
      const { edges } = feature;
      // A lone edge lies halfway between two values, of which one is nearly always 0.
      const ends = edges.length === 1 ? [0, 2 * edges[0]] : edges;
      const usual: Limits['usual'] = [Math.min(...ends), Math.max(...ends)];
      const margin = usual[1] - usual[0];
      return margin > 0
        ? [{ index: first + member, usual, low: usual[0] - margin, high: usual[1] + margin }]
        : [];
    }),
  );
}

const rounded = (value: number): number => Number(value.toPrecision(4));

/** One warning for each feature in which some row lies far outside what training saw. */
export function outOfRangeWarnings(features: readonly Feature[], { rows, columns }: Matrix): Warning[] {
  let limits = limitsByModel.get(features);
  if (!limits) limitsByModel.set(features, (limits = findLimits(features)));

  const warnings: Warning[] = [];
  for (const { index, usual, low, high } of limits) {
    const values = columns[index];
    let first = -1;
    let count = 0;
    for (let row = 0; row < rows; row++) {
      if (!(values[row] < low || values[row] > high)) continue;
      if (count++ === 0) first = row;
    }
    if (count === 0) continue;
    const where = rows === 1 ? '' : ` in row ${first + 1}${count > 1 ? ` (and ${count - 1} more)` : ''}`;
    warnings.push({
      code: 'out-of-range',
      message: `"${features[index].name}" is ${Number(values[first].toPrecision(10))}${where}, far outside its training range of about ${rounded(usual[0])} to ${rounded(usual[1])}. Check its unit: the prediction may be wrong.`,
    });
    if (warnings.length === MAX_WARNINGS) break;
  }
  return warnings;
}
