// The rows that a join found, as a frame: the number of our row, then any time of theirs, then the columns to add.
import { numbersOf } from '../table/columns.js';
import type { Column, Frame, TextColumn } from '../table/frame.js';
import { takeRows } from '../table/select-rows.js';
import { compact, together } from './sides.js';
import type { Join } from './types.js';

/** @param matches For each of `ourRows`, their row or -1. */
export function foundRows(join: Join, ourRows: Float64Array, matches: Int32Array, theirs: Frame): Frame {
  const [rowsOfOurs, rowsOfTheirs] = [new Float64Array(matches.length), new Uint32Array(matches.length)];
  let count = 0;
  for (let i = 0; i < matches.length; i++) {
    if (matches[i] < 0) continue;
    rowsOfOurs[count] = ourRows[i];
    rowsOfTheirs[count++] = matches[i];
  }
  const rest = { rows: theirs.rows, columns: theirs.columns.slice(join.on.length) };
  const { rows, columns } = takeRows(rest, rowsOfTheirs.subarray(0, count));
  return {
    rows,
    columns: [
      { name: 'row', type: 'number', values: rowsOfOurs.subarray(0, count) },
      ...columns.map(compact),
    ],
  };
}

/** For an as-of join in which our `rows` may each have found one in several buckets. */
export function keepLatest(found: Frame, rows: number): Frame {
  const [ourRows, times] = found.columns.slice(0, 2).map(numbersOf);
  const latest = new Int32Array(rows).fill(-1);
  for (let i = 0; i < found.rows; i++) {
    const other = latest[ourRows[i]];
    if (other < 0 || times[i] > times[other]) latest[ourRows[i]] = i;
  }
  return takeRows(found, new Uint32Array(latest.filter((i) => i >= 0)));
}

function placeNumbers(values: Float64Array, places: Uint32Array, placed: Float64Array): void {
  for (let i = 0; i < places.length; i++) placed[places[i]] = values[i];
}

function placeColumn(parts: Column[], places: Uint32Array[], rows: number): Column {
  const [first] = parts;
  if (first.type !== 'text') {
    const values = new Float64Array(rows).fill(NaN);
    parts.forEach((part, i) => placeNumbers(numbersOf(part), places[i], values));
    return { ...first, values };
  }
  const text = together(parts.map((part, i) => ({ rows: places[i].length, columns: [part] })))
    .columns[0] as TextColumn;
  const codes = new Int32Array(rows).fill(-1);
  let next = 0;
  for (const some of places) for (let i = 0; i < some.length; i++) codes[some[i]] = text.codes[next++];
  return compact({ ...text, codes });
}

/** Their columns, with a cell for each of our rows. `matches` is -1 for a row that found none, and 0 otherwise. */
export function inOurOrder(found: Frame[], rows: number): { columns: Column[]; matches: Int32Array } {
  const places = found.map(({ columns }) => new Uint32Array(numbersOf(columns[0])));
  const matches = new Int32Array(rows).fill(-1);
  for (const some of places) for (let i = 0; i < some.length; i++) matches[some[i]] = 0;
  const columns = found[0].columns.slice(1).map((_, i) =>
    placeColumn(
      found.map((part) => part.columns[i + 1]),
      places,
      rows,
    ),
  );
  return { columns, matches };
}
