import type { RowBound } from '../explore/query-table.js';
import { isTime, type Column, type NumberColumn } from '../table/frame.js';
import type { ChartSpec } from '../recipe/schema.js';
import type { OwnChart } from './types.js';

/** The rows that each type of chart draws. Those that show a distribution must not favour the start of the table. */
export const CHART_ROWS: Record<ChartSpec['type'], RowBound> = {
  table: { rows: 50, keep: 'first' },
  bar: { rows: 40, keep: 'first' },
  line: { rows: 1000, keep: 'first' },
  area: { rows: 1000, keep: 'first' },
  scatter: { rows: 1500, keep: 'sample' },
  histogram: { rows: 20_000, keep: 'sample' },
  box: { rows: 20_000, keep: 'sample' },
};

export function isNumeric(column?: Column): column is NumberColumn {
  return column !== undefined && column.type !== 'text';
}

/** Why a chart cannot be drawn, or null if it can. */
export function chartProblem({ spec: { type }, result }: OwnChart): string | null {
  if ('error' in result) return result.error;
  const [first, second] = result.columns;
  if (type === 'table') return null;
  if (type === 'histogram') return isNumeric(first) ? null : 'Select a number as the first column.';
  if (isNumeric(second) && !isTime(second)) return null;
  const label = type === 'bar' || type === 'box' ? 'a category' : 'the x value';
  return `Select ${label} as the first column and a number as the second.`;
}
