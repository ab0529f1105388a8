import type { Warning } from '../errors.js';
import { inputsAndJoined, joinRows } from '../joins/carried.js';
import { concatFrames, takeRows } from '../table/select-rows.js';
import { deriveColumns } from '../ingest/derive.js';
import { findColumn, type Frame, type NumberColumn } from '../table/frame.js';
import type { ModelFile } from '../model/model-file.js';

const isFraction = (value: number): boolean => Math.floor(value) < value;

/**
 * Adds a model's joined and derived columns to its inputs.
 * @param warnings Is given what is odd about the rows' matches in the model's lookups.
 */
export async function deriveRows(model: ModelFile, inputs: Frame, warnings: Warning[] = []): Promise<Frame> {
  return addDerived({ ...model, inputs: inputsAndJoined(model) }, await joinRows(model, inputs, warnings));
}

/**
 * SQL treats whole numbers and decimals differently (7 // 2 is 3, but 7.0 // 2 is 3.5), so a decimal in a column that
 * held whole numbers must not change the type for the other rows.
 */
async function addDerived({ inputs, derive, read }: ModelFile, given: Frame): Promise<Frame> {
  if (derive.length === 0) return given;
  const columns = given.columns.map((column) =>
    column.type === 'number' && findColumn(inputs, column.name)?.type === 'integer'
      ? { ...column, type: 'integer' as const }
      : column,
  );
  const frame = { rows: given.rows, columns };
  const mixed = columns.filter(
    (column): column is NumberColumn => column.type === 'integer' && column.values.some(isFraction),
  );
  if (mixed.length === 0) return deriveColumns(frame, derive, read);

  const groups = new Map<string, number[]>();
  for (let row = 0; row < frame.rows; row++) {
    const pattern = mixed.map(({ values }) => Number(isFraction(values[row]))).join('');
    const group = groups.get(pattern) ?? [];
    group.push(row);
    groups.set(pattern, group);
  }
  const parts = [];
  for (const rows of groups.values())
    parts.push(await deriveColumns(takeRows(frame, Uint32Array.from(rows)), derive, read));
  const positions = new Uint32Array(frame.rows);
  [...groups.values()].flat().forEach((row, position) => (positions[row] = position));
  return takeRows(concatFrames(parts), positions);
}
