import { UserError, type Warning } from '../errors.js';
import { hashText, mix } from '../hash.js';
import { MAX_BINS } from '../learners/types.js';
import type { Validation } from '../recipe/schema.js';
import { cutPoints, quantiles } from '../metrics/distribution.js';
import { columnNamed, numbersOf } from '../table/columns.js';
import { copyColumns, type LearnedColumns } from './copies.js';
import type { FoldPlan } from './folds.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';

const MAX_FOLDS = 100;

export interface FoldRequest {
  validation: Validation;
  defaultFolds: number;
  seed: number;
  rows: number;
  /** Training rows of each class. Empty for regression. */
  classCounts: number[];
  /** True after sampling with replacement. The copies of a row must then share a fold. */
  hasCopies: boolean;
  /** With `duplicates: together`, the model's columns. Rows that are equal in them share a fold. */
  together?: LearnedColumns;
}

const refuse = (problem: string): UserError => new UserError('bad-folds', `validation: ${problem}`);

const evenShares = (parts: number): number[] => Array.from({ length: parts - 1 }, (_, i) => (i + 1) / parts);

/** Largest group first, each to the slice that is furthest below its share. */
function packGroups(counts: Map<string, number>, shares: number[], seed: number): [string, number][] {
  const loads = shares.map(() => 0);
  return [...counts]
    .map(([group, rows]) => ({ group, rows, order: mix(seed, hashText(group)) }))
    .sort((a, b) => b.rows - a.rows || a.order - b.order || (a.group < b.group ? -1 : 1))
    .map(({ group, rows }) => {
      const slice = loads.indexOf(Math.min(...loads));
      loads[slice] += rows / shares[slice];
      return [group, slice];
    });
}

function planByColumn(
  column: string,
  count: number,
  { validation, seed }: FoldRequest,
  stats: TrainingStats,
): FoldPlan {
  const { by, holdout } = validation;
  const { counts, missing } = statsOf(stats, column);
  if (by === 'time') {
    const times = numbersOf(columnNamed(stats.sample, column));
    const edges = cutPoints(times, holdout === undefined ? evenShares(count + 1) : [1 - holdout]);
    if (edges.length < count) {
      throw refuse(
        `"${column}" has too few distinct times for ${count} fold(s) forward in time. Use fewer folds or a finer time.`,
      );
    }
    return { by, count, seed, column, edges, ranks: [...new Set(quantiles(times, evenShares(MAX_BINS)))] };
  }
  if (by === 'group') {
    const shares = holdout === undefined ? new Array<number>(count).fill(1) : [holdout, 1 - holdout];
    if (counts && counts.size < shares.length) {
      throw refuse(
        `the training rows have ${counts.size} group(s) in "${column}", and ${shares.length} are needed. Use fewer folds or more groups.`,
      );
    }
    return {
      by,
      count,
      seed,
      holdout,
      column,
      slices: counts ? packGroups(counts, shares, seed) : undefined,
    };
  }
  if (!counts || counts.size < 2 || counts.size > MAX_FOLDS) {
    throw refuse(
      `"${column}" must have 2 to ${MAX_FOLDS} values, one for each fold. To keep rows with the same value together, use "by: group".`,
    );
  }
  if (missing > 0)
    throw refuse(
      `"${column}" is empty on ${missing} training row(s). Give each a fold, or drop them with "where".`,
    );
  const values = [...counts.keys()].sort((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
  return { by: 'column', count: values.length, seed, column, values };
}

export function planFolds(
  request: FoldRequest,
  stats: TrainingStats,
): { folds: FoldPlan; warnings: Warning[] } {
  const { validation, defaultFolds, seed, rows, classCounts } = request;
  const { by, holdout, column } = validation;
  const asked = holdout === undefined ? (validation.folds ?? defaultFolds) : 1;
  if (column !== undefined) return { folds: planByColumn(column, asked, request, stats), warnings: [] };
  if (by === 'stratified' && classCounts.length === 0)
    throw refuse('"by: stratified" needs a target with classes. Use "by: random".');

  const validated = holdout === undefined ? 1 : Math.round(rows * holdout);
  if (rows < 2 || validated === 0 || validated === rows) {
    throw new UserError(
      'too-few-rows',
      `${rows} training row(s) are too few to both fit and validate a model. Use more data.`,
    );
  }
  const columns = request.together && copyColumns([request.together], stats);
  if (columns) return { folds: { by: 'hash', count: asked, seed, holdout, columns }, warnings: [] };
  if (request.hasCopies) return { folds: { by: 'hash', count: asked, seed, holdout }, warnings: [] };

  // Each fold must see both classes of a binary target, or its AUC would be undefined.
  const isStratified = by !== 'random' && classCounts.length > 0;
  const most = isStratified && classCounts.length === 2 ? Math.max(2, Math.min(...classCounts)) : rows;
  const count = Math.min(asked, most);
  const warnings = [];
  if (count < asked && validation.folds !== undefined) {
    warnings.push({
      code: 'fewer-folds',
      message: `There are too few rows for ${asked} folds, so ${count} were used. More data would make the scores steadier.`,
    });
  }
  return {
    folds: { by: 'row', count, seed, holdout, strata: isStratified ? classCounts : [rows] },
    warnings,
  };
}
