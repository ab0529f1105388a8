import { table } from 'arquero';
import { sortFinite } from '../metrics/distribution.js';
import { firstEdgeFrom } from '../arithmetic.js';
import { cellText, type Column } from '../table/frame.js';
import { equalCountEdges } from './distribution.js';

export interface Group {
  label: string;
  rows: number[];
}

/** The rows of each value, commonest first. Missing values form a group too. */
export function groupByValue(column: Column): Group[] {
  const keys = column.type === 'text' ? column.codes : column.values;
  const groups = table({ key: keys }).groupby('key').partitions() as number[][];
  return groups
    .map((rows) => ({ label: cellText(column, rows[0]) ?? '(missing)', rows }))
    .sort((a, b) => b.rows.length - a.rows.length);
}

const BANDS = 10;
/** Enough to rank columns, and few enough that a wide table stays quick. */
const RANKING_ROWS = 2000;

/** For some evenly spaced rows: the code of the text, or the decile of the number. -1 is missing. */
function groupCodes(column: Column, stride: number): Float64Array {
  const cells = column.type === 'text' ? column.codes : column.values;
  const picked = new Float64Array(Math.ceil(cells.length / stride));
  for (let i = 0; i < picked.length; i++) picked[i] = cells[i * stride];
  if (column.type === 'text') return picked;
  const edges = equalCountEdges(sortFinite(picked), BANDS);
  return picked.map((value) => (Number.isNaN(value) ? -1 : firstEdgeFrom(edges, value)));
}

/**
 * The share of the label's variance that lies between the column's groups, less what so many groups would explain by
 * chance (epsilon squared). Classes count as one indicator each. Unlike a correlation, it sees curves and categories.
 */
export function association(column: Column, label: Float64Array, classCount: number): number {
  const stride = Math.ceil(label.length / RANKING_ROWS);
  const codes = groupCodes(column, stride);
  const origin = label.find(Number.isFinite) ?? 0;
  const newGroup = (): { rows: number; sums: Float64Array } => ({
    rows: 0,
    sums: new Float64Array(classCount || 1),
  });
  const all = newGroup();
  const groups = new Map<number, typeof all>();
  let squares = 0;
  for (let i = 0; i < codes.length; i++) {
    const y = label[i * stride];
    if (!Number.isFinite(y)) continue;
    let group = groups.get(codes[i]);
    if (!group) groups.set(codes[i], (group = newGroup()));
    const slot = classCount ? y : 0;
    const amount = classCount ? 1 : y - origin;
    group.rows++;
    group.sums[slot] += amount;
    all.rows++;
    all.sums[slot] += amount;
    squares += amount ** 2;
  }
  const explained = ({ rows, sums }: typeof all): number =>
    sums.reduce((total, s) => total + s ** 2, 0) / rows;
  const total = squares - explained(all);
  if (!(total > 0) || all.rows <= groups.size) return 0;
  const within = [...groups.values()].reduce((rest, group) => rest - explained(group), squares);
  return 1 - within / (all.rows - groups.size) / (total / (all.rows - 1));
}
