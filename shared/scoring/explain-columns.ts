import { originsOf } from '../features/origins.js';
import type { ModelFile } from '../model/model-file.js';
import { predictFrame } from '../model/score-frame.js';
import type { ColumnSpec, Frame, NumberColumn } from '../table/frame.js';
import { concatFrames, takeRows } from '../table/select-rows.js';
import { type Explanation, explainRows } from './score-records.js';

/** Every feature's contribution to every class is worked out, which for a whole partition would not fit in memory. */
const ROWS_AT_ONCE = 1024;

function explainedColumns({ features }: ModelFile): string[] {
  return [...new Set(originsOf(features).flatMap(({ columns }) => columns))];
}

/** `base`, then a `contribution_<column>` for each column that the model uses, then `score`, their sum. */
export function explanationSpecs(model: ModelFile): ColumnSpec[] {
  const names = ['base', ...explainedColumns(model).map((name) => `contribution_${name}`), 'score'];
  return names.map((name) => ({ name, type: 'number' }));
}

/** The columns of `explanationSpecs`. Without rows there is no scale. */
export function explainFrame(
  model: ModelFile,
  frame: Frame,
): { columns: NumberColumn[]; scale?: Explanation['scale'] } {
  const explained = explainedColumns(model);
  const columns = explanationSpecs(model).map(({ name }): NumberColumn => ({
    name,
    type: 'number',
    values: new Float64Array(frame.rows),
  }));
  let scale: Explanation['scale'] | undefined;
  for (let first = 0; first < frame.rows; first += ROWS_AT_ONCE) {
    const rows = new Uint32Array(Math.min(ROWS_AT_ONCE, frame.rows - first)).map((_, row) => first + row);
    // Dictionaries are cut down too, or each slice would encode the whole partition's text.
    const explanations = explainRows(model, predictFrame(model, concatFrames([takeRows(frame, rows)])));
    explanations.forEach(({ base, columns: parts, score }, row) => {
      const cells = [base, ...explained.map((name) => parts[name]), score];
      cells.forEach((value, index) => (columns[index].values[first + row] = value));
    });
    scale = explanations[0].scale;
  }
  return { columns, scale };
}
