import type { Outputs } from '../metrics/types.js';
import type { ModelFile } from '../model/model-file.js';
import { columnNamed } from '../table/columns.js';
import type { Frame } from '../table/frame.js';
import { UserError } from '../errors.js';

/** The rows, ascending, for which a model's arithmetic has left the range of numbers. */
export function overflowedRows({ prediction, lower, upper }: Outputs, rows: number): number[] {
  const found = new Set<number>();
  for (const values of [prediction, lower ?? [], upper ?? []]) {
    const width = values.length / rows;
    for (let at = 0; at < values.length; at++)
      if (!Number.isFinite(values[at])) found.add(Math.floor(at / width));
  }
  return [...found].sort((a, b) => a - b);
}

/** Names the row's largest number, which is nearly always the cause. */
export function describeOverflow({ inputs }: ModelFile, frame: Frame, row: number): string {
  const numbers = inputs.flatMap(({ name }) => {
    const column = columnNamed(frame, name);
    const isNumber = column.type === 'integer' || column.type === 'number';
    return isNumber && !Number.isNaN(column.values[row]) ? [{ name, value: column.values[row] }] : [];
  });
  const largest = numbers.sort((a, b) => Math.abs(b.value) - Math.abs(a.value)).at(0);
  const hint = largest ? `; its largest input is ${largest.value} in column "${largest.name}"` : '';
  return `the prediction overflows the range of numbers${hint}`;
}

/** JSON has no infinity, so the prediction would be a bare null. */
export function checkNoOverflow(model: ModelFile, frame: Frame, outputs: Outputs): void {
  const row = overflowedRows(outputs, frame.rows).at(0);
  if (row === undefined) return;
  throw new UserError(
    'prediction-overflow',
    `Row ${row + 1}: ${describeOverflow(model, frame, row)}. Correct it, or send null.`,
  );
}
