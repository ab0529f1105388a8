import type { Frame } from '../table/frame.js';
import { columnNamed, levelIndexes, numbersOf } from '../table/columns.js';
import type { LabelEncoding } from './types.js';

/** The number to predict, or the class index. NaN where the target is missing, or is a class that training never saw. */
export function encodeLabel({ column: name, classes, threshold }: LabelEncoding, frame: Frame): Float64Array {
  const column = columnNamed(frame, name);
  if (threshold === undefined && classes.length > 0) return levelIndexes(column, classes);
  return toLabels(numbersOf(column), threshold);
}

function toLabels(values: Float64Array, threshold: number | undefined): Float64Array {
  const label = new Float64Array(values.length);
  for (let row = 0; row < label.length; row++) {
    const value = values[row];
    label[row] = !Number.isFinite(value) ? NaN : threshold === undefined ? value : Number(value > threshold);
  }
  return label;
}
