// The copy of a table that a model carries.
import { sum } from '../arithmetic.js';
import type { ReadContext } from '../ingest/types.js';
import type { Column, Frame } from '../table/frame.js';
import { rowsWhere, takeRows } from '../table/select-rows.js';
import { MEBIBYTE } from '../units.js';
import { readAll, readPiece, type Pieces } from './cache.js';
import { bytesOf, compact, keysIn, pairsIn, theirColumns, together } from './sides.js';
import type { Join, JoinedColumn } from './types.js';

/** For all the lookups of one model, as `bytesOf` counts. */
export const MAX_CARRIED_BYTES = 16 * MEBIBYTE;
/** A text that many pieces hold is counted once only when they are together. */
const REPEATED_TEXT_FACTOR = 8;

function compareRows(column: Column, a: number, b: number): number {
  if (column.type !== 'text') return column.values[a] - column.values[b];
  const [first, second] = [column.dictionary[column.codes[a]], column.dictionary[column.codes[b]]];
  return first < second ? -1 : Number(first > second);
}

/** So that a model's file does not depend on the buckets. */
function sortedByKey(join: Join, frame: Frame): Frame {
  const keys = keysIn(join, frame);
  const order = rowsWhere(frame.rows, () => true).sort((a, b) =>
    keys.reduce((sign, key) => sign || compareRows(key, a, b), 0),
  );
  return { rows: frame.rows, columns: takeRows(frame, order).columns.map(compact) };
}

/**
 * Their keys and some of a join's columns. Undefined if they take more than the limit.
 * @param theirs From the join's outcome.
 */
export async function readLookup(
  join: Join,
  wanted: JoinedColumn[],
  theirs: string[],
  context: ReadContext,
): Promise<Frame | undefined> {
  const parts = await readAll<Pieces>(context, theirs);
  const rows = sum(parts.flatMap(({ pieces }) => pieces.map((piece) => piece.rows)));
  const rowBytes = sum(
    theirColumns({ ...join, columns: wanted }).map(({ type }) => (type === 'text' ? 4 : 8)),
  );
  if (rows * rowBytes > MAX_CARRIED_BYTES) return undefined;

  const keys = pairsIn(join).length;
  const isWanted = (_: Column, i: number): boolean => i < keys || wanted.includes(join.columns[i - keys]);
  let frames: Frame[] = [];
  for (const part of parts) {
    for (const bucket of part.pieces.keys()) {
      const piece = await readPiece(context, part, bucket);
      // A copy, or the cells would keep the whole piece in memory.
      const wantedCells = { rows: piece.rows, columns: piece.columns.filter(isWanted) };
      frames.push(
        takeRows(
          wantedCells,
          rowsWhere(piece.rows, () => true),
        ),
      );
    }
    if (sum(frames.map(bytesOf)) <= REPEATED_TEXT_FACTOR * MAX_CARRIED_BYTES) continue;
    frames = [together(frames)];
    if (bytesOf(frames[0]) > MAX_CARRIED_BYTES) return undefined;
  }
  const lookup = together(frames);
  return bytesOf(lookup) > MAX_CARRIED_BYTES ? undefined : sortedByKey(join, lookup);
}
