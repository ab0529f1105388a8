import { chooseFeatures } from '../../shared/features/choose-features.js';
import { columnStats } from '../../shared/table/column-stats.js';
import { rowsWhere } from '../../shared/table/select-rows.js';

/** A column of strings is text, and null is missing. */
export function frameOf(cells: Record<string, (string | number | null)[]>) {
  const columns = Object.entries(cells).map(([name, values]) => {
    if (values.some((value) => typeof value === 'number'))
      return { name, type: 'number', values: Float64Array.from(values, (value) => value ?? NaN) };
    const dictionary = [...new Set(values)].filter((value) => value !== null);
    const codes = new Map(dictionary.map((value, code) => [value, code]));
    return {
      name,
      type: 'text',
      dictionary,
      codes: Int32Array.from(values, (value) => codes.get(value) ?? -1),
    };
  });
  return { rows: Object.values(cells)[0].length, columns };
}

/** The features of a regression on all the columns, before any is fitted. */
export function planned(frame, spec = {}) {
  const all = rowsWhere(frame.rows, () => true);
  const stats = { columns: frame.columns.map((column) => columnStats(column, all)), sample: frame };
  const terms = frame.columns.map(({ name }) => [name]);
  const columns = {
    target: 'y',
    terms,
    named: [],
    categorical: [],
    monotone: [],
    intercept: true,
    text: spec.text,
  };
  return chooseFeatures(spec, columns, stats, { rows: frame.rows, aims: [{ scale: 1 }] }).features;
}

export const namesOf = (features) => features.map(({ name }) => name);
export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => make(i));

/** Pronounceable nonsense, different for each index below 4,900. */
export const wordAt = (index: number) =>
  [index % 70, Math.floor(index / 70)]
    .map((part) => 'bdfgklmnprstvz'[part % 14] + 'aeiou'[Math.floor(part / 14)])
    .join('');
