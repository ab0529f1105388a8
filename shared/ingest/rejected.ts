import { formatPercent } from '../arithmetic.js';
import { UserError } from '../errors.js';
import { csvLine } from './csv-output.js';
import type { ReadOptions } from './read-options.js';
import type { RejectedRow } from './types.js';

const DEFAULT_MAX_REJECTED = 0.01;

/** The first row among those rejected for the commonest kind of reason. */
function typicalRow(rejected: RejectedRow[]): RejectedRow | undefined {
  const byKind = new Map<string, { row: RejectedRow; count: number }>();
  for (const row of rejected) {
    const kind = row.reason.replace(/^".*" in column|\d+/g, '');
    const group = byKind.get(kind) ?? { row, count: 0 };
    group.count++;
    byKind.set(kind, group);
  }
  return [...byKind.values()].sort((a, b) => b.count - a.count)[0]?.row;
}

/** `3 of 200 rows (1.5%) were rejected, such as line 7 of trips.csv: ...`, without a full stop. */
export function describeRejected(
  counts: { read: number; rejected: number },
  rejected: RejectedRow[],
): string {
  const row = typicalRow(rejected);
  const example = row
    ? `, ${counts.rejected === 1 ? 'at' : 'such as'} line ${row.line} of ${row.source}: ${row.reason}`
    : '';
  const verb = counts.rejected === 1 ? 'was' : 'were';
  return `${counts.rejected} of ${counts.read} rows (${formatPercent(counts.rejected / counts.read)}) ${verb} rejected${example}`;
}

/** Throws when more rows were rejected than `read.maxRejected` allows. */
export function checkRejected(
  counts: { read: number; rejected: number },
  rejected: RejectedRow[],
  read: ReadOptions,
): void {
  const limit = read.maxRejected ?? DEFAULT_MAX_REJECTED;
  if (counts.rejected === 0 || counts.rejected / counts.read <= limit) return;
  const remedy = typicalRow(rejected)?.reason.includes(' in column "')
    ? 'Correct the values, list them in read.nulls, make the column text in read.types'
    : 'Correct the rows, check read.delimiter';
  throw new UserError(
    'too-many-rejected',
    `${describeRejected(counts, rejected)}. The limit is ${formatPercent(limit)}. ${remedy}, or raise read.maxRejected.`,
  );
}

export function rejectedRowsCsv(rows: RejectedRow[]): string {
  const lines = rows.map(({ source, line, reason, text }) => csvLine([source, line, reason, text]));
  return csvLine(['source', 'line', 'reason', 'text']) + lines.join('');
}
