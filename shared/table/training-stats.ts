import { findColumn, type Frame } from './frame.js';
import type { ColumnStats } from './column-stats.js';

/** All that features, labels and folds are chosen from. It comes from training rows only. */
export interface TrainingStats {
  columns: ColumnStats[];
  /** A uniform sample of the rows, or all of them if they are few. */
  sample: Frame;
}

export function statsOf({ columns }: TrainingStats, name: string): ColumnStats {
  const stats = findColumn(columns, name);
  if (!stats) throw new Error(`There are no statistics of the column "${name}".`);
  return stats;
}
