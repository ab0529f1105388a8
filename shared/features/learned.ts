import type { Frame } from '../table/frame.js';
import { rowsWhere } from '../table/select-rows.js';
import type { Learning } from './transformers/transformer.js';

/** A learned group's `apply`. Its values are rounded to single precision, as they are in a fold's blocks. */
export function applyLearned<F, Prepared, Summary>(
  learning: Learning<F, Prepared, Summary>,
  group: F[],
  frame: Frame,
): Float64Array[] {
  const columns = group.map(() => new Float32Array(frame.rows));
  learning.fill(
    group,
    learning.prepare(group, frame),
    rowsWhere(frame.rows, () => true),
    columns,
  );
  return columns.map((column) => new Float64Array(column));
}
