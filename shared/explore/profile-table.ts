import { UserError } from '../errors.js';
import { concatFrames, rowsWhere, takeRows } from '../table/select-rows.js';
import { mix, toUnit } from '../hash.js';
import type { Frame } from '../table/frame.js';
import { checkRejected } from '../ingest/rejected.js';
import type { ReadContext, Table } from '../ingest/types.js';
import { ColumnTotals } from './column-totals.js';
import { profileFrame, spellBound } from './profile-frame.js';
import { type Accounting, type Cleaning, readCleaned } from './read-table.js';
import type { ColumnProfile } from './types.js';

export interface TableProfile extends Accounting {
  /** The rows that were kept, which the columns describe. */
  rows: number;
  columns: ColumnProfile[];
  /** All of the rows, or a uniform sample of a large table. */
  sample: Frame;
}

const MAX_SAMPLE_CELLS = 16_000_000;

/** Quantiles stay those of the sample, and the counts of its top values are scaled up. */
function withTotals(
  profile: ColumnProfile,
  totals: ColumnTotals,
  rows: number,
  scale: number,
): ColumnProfile {
  const { type } = profile;
  const { present, distinct } = totals;
  const counted = {
    ...profile,
    missing: rows - present,
    distinct: Math.min(present, distinct.count),
    approximate: !distinct.isExact,
    top: profile.top.map(({ value, count }) => ({ value, count: count > 1 ? Math.round(count * scale) : 1 })),
  };
  if (type === 'text' || present === 0) return counted;
  const mean = type === 'date' || type === 'timestamp' ? null : totals.sum / present;
  return { ...counted, min: spellBound(type, totals.min), max: spellBound(type, totals.max), mean };
}

/** Profiles every column in one pass and bounded memory. Everything is exact for a table that fits the sample. */
export async function profileTable(
  table: Table,
  cleaning: Cleaning,
  context: ReadContext,
  maxSampleCells = MAX_SAMPLE_CELLS,
): Promise<TableProfile> {
  const cells = table.partitions.reduce((sum, { rows }) => sum + rows, 0) * table.columns.length;
  const share = maxSampleCells / cells;
  const parts: Frame[] = [];
  const totals: ColumnTotals[] = [];
  let rows = 0;
  const accounting = await readCleaned(table, cleaning, context, (frame) => {
    const first = rows;
    rows += frame.rows;
    if (share >= 1) return void parts.push(frame);
    frame.columns.forEach((column, index) => (totals[index] ??= new ColumnTotals()).add(column));
    const sampled = rowsWhere(frame.rows, (row) => toUnit(mix(0, first + row)) < share);
    // Concatenating drops the text that no sampled row has.
    parts.push(concatFrames([takeRows(frame, sampled)]));
  });
  if (rows === 0 && accounting.counts.filtered === 0)
    checkRejected(accounting.counts, accounting.rejected, table.read);
  if (rows === 0) {
    throw new UserError(
      'no-rows',
      `None of the ${accounting.counts.read} rows is kept. Loosen where, or correct the rejected rows.`,
    );
  }

  const sample = concatFrames(parts);
  const columns = profileFrame(sample).map((profile, index) =>
    share >= 1 ? profile : withTotals(profile, totals[index], rows, rows / sample.rows),
  );
  return { ...accounting, rows, columns, sample };
}
