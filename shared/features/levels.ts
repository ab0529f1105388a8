import { MAX_BINS } from '../learners/types.js';
import { byFrequency, countValues } from '../table/column-stats.js';
import { columnNamed } from '../table/columns.js';
import { isTime } from '../table/frame.js';
import { statsOf, type TrainingStats } from '../table/training-stats.js';
import type { PlanningTable } from './transformers/transformer.js';

const MAX_FEATURES_PER_CATEGORY = 4;
const MIN_ROWS_PER_RARE_LEVEL = 5;

/** Rows by value: of all training rows if the values were few enough to count, and else of the sample. */
export function valueCounts(stats: TrainingStats, column: string): Map<string, number> {
  return statsOf(stats, column).counts ?? countValues(columnNamed(stats.sample, column));
}

export function directionOf({ columns }: PlanningTable, column: string): 1 | -1 | undefined {
  return columns.monotone.find(([name]) => name === column)?.[1];
}

export function isCategorical(table: PlanningTable, column: string): boolean {
  if (directionOf(table, column)) return false;
  const { spec, columns, stats } = table;
  const { type, counts, missing } = statsOf(stats, column);
  // A number that is either one value or missing says something only as a category.
  const isFlag = counts?.size === 1 && missing > 0;
  const isFew = !isTime({ type }) && (isFlag || (counts?.size ?? Infinity) <= (spec.maxCategories ?? -1));
  return type === 'text' || isFew || columns.categorical.includes(column);
}

/** Commonest first. Past the first feature's worth, a value needs a few rows to earn a level. */
export function chooseLevels(counts: Map<string, number>): string[] {
  return byFrequency(counts)
    .slice(0, MAX_BINS * MAX_FEATURES_PER_CATEGORY)
    .filter(([, rows], rank) => rank < MAX_BINS || rows >= MIN_ROWS_PER_RARE_LEVEL)
    .map(([level]) => level);
}
