import { formatPercent } from '../../shared/arithmetic.js';
import type { TableProfile } from '../../shared/explore/profile-table.js';
import type { ColumnProfile } from '../../shared/explore/types.js';
import { listSome } from '../../shared/ingest/names.js';
import type { JoinResult } from '../../shared/joins/types.js';
import { clip, countOf } from '../../shared/report/format.js';
import { formatNumber, printable } from './format.js';
import { formatTable } from './table.js';

const TOP_VALUES_SHOWN = 3;
const MAX_VALUE_LENGTH = 24;

function leadingCells({ name, type, missing, distinct, approximate }: ColumnProfile): string[] {
  return [name, type, formatNumber(missing), `${approximate ? '~' : ''}${formatNumber(distinct)}`];
}

function numbersOf({ min, max, mean, quantiles }: ColumnProfile): string[] {
  return [
    min as number | null,
    quantiles?.p25,
    quantiles?.p50,
    quantiles?.p75,
    max as number | null,
    mean,
  ].map(formatNumber);
}

function valuesOf({ min, max, top, distinct }: ColumnProfile, rows: number): string {
  if (typeof min === 'string') return `${min} to ${max}`;
  const shown = top.slice(0, TOP_VALUES_SHOWN).map(({ value, count }) => {
    return `${clip(value, MAX_VALUE_LENGTH)} (${count / rows < 0.005 ? '<1' : Math.round((100 * count) / rows)}%)`;
  });
  return [...shown, ...(distinct > shown.length ? ['…'] : [])].join(', ');
}

/** `Joined zones (borough): 980 of 1,000 rows (98%) found a match` */
export function formatJoin({ table, columns, rows, matched }: JoinResult): string {
  return `Joined ${table} (${printable(listSome(columns))}): ${formatNumber(matched)} of ${countOf(rows, 'row')} (${formatPercent(matched / Math.max(rows, 1))}) found a match`;
}

/** Numbers and other columns get a table each, since they have different figures. */
export function formatProfile({ rows, counts, columns }: TableProfile, joins: JoinResult[] = []): string {
  const dropped =
    counts.read > rows
      ? ` (${formatNumber(counts.read)} read, ${formatNumber(counts.rejected)} rejected, ${formatNumber(counts.filtered)} filtered)`
      : '';
  const numeric = columns.filter(({ type }) => type === 'integer' || type === 'number');
  const others = columns.filter((column) => !numeric.includes(column));
  const header = ['column', 'type', 'missing', 'distinct'];
  return [
    [
      `${countOf(rows, 'row')}${dropped}, ${countOf(columns.length, 'column')}`,
      ...joins.map(formatJoin),
    ].join('\n'),
    numeric.length > 0 &&
      formatTable(
        [...header, 'min', '25%', 'median', '75%', 'max', 'mean'],
        numeric.map((column) => [...leadingCells(column), ...numbersOf(column)]),
      ),
    others.length > 0 &&
      formatTable(
        [...header, 'values'],
        others.map((column) => [...leadingCells(column), valuesOf(column, rows)]),
      ),
  ]
    .filter(Boolean)
    .join('\n\n');
}
