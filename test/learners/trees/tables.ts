import { mix, toUnit } from '../../../shared/hash.js';
import { binEdges, binValues } from '../../../shared/learners/trees/bin-edges.js';
import { treeKind } from '../../../shared/learners/trees/index.js';
import { parseDocument, serializeDocument } from '../../../shared/storage/documents.js';

/** A column is its numbers, or `{ levels, values }` for a category. */
export function tableOf(
  task,
  columns,
  label,
  { weight = null, classCount = task === 'binary' ? 2 : 0 } = {},
) {
  const values = columns.map((column) => Float64Array.from(column.levels ? column.values : column));
  const features = columns.map((column, i) =>
    column.levels
      ? { kind: 'categorical', name: `c${i}`, levels: levelNames(column.levels), oneHotLevels: column.levels }
      : { kind: 'numeric', name: `x${i}`, edges: binEdges(values[i]), center: 0 },
  );
  const bins = features.map((shape, i) =>
    shape.kind === 'numeric'
      ? binValues(values[i], shape.edges)
      : Uint8Array.from(values[i], (level) => (Number.isNaN(level) ? 255 : level)),
  );
  const rows = label.length;
  const set = {
    rows,
    columns: bins,
    label: Float64Array.from(label),
    weight: weight && Float64Array.from(weight),
    stoppingRows: Uint8Array.from(label, (_, row) => Number(row % 10 === 3)),
  };
  return { problem: { task, classCount, features }, set, matrix: { rows, columns: values } };
}

const levelNames = (count) => Array.from({ length: count }, (_, level) => `level ${level}`);

export const sequence = (length, at) => Array.from({ length }, (_, i) => at(i));

/** Synthetic rows with numbers of up to `distinct` values, categories, missing cells and a noisy label. */
export function mixedTable(
  task,
  { rows = 300, seed = 1, numbers = 3, distinct = 200, weighted = false } = {},
) {
  let drawn = 0;
  const random = () => toUnit(mix(seed, drawn++));
  const cells = (limit, missing) =>
    sequence(rows, () => (random() < missing ? NaN : Math.floor(random() * limit)));
  const columns = [
    { levels: 5, values: cells(5, 0.1) },
    ...sequence(numbers, (i) => cells(distinct, i % 2 === 1 ? 0.15 : 0)),
  ];
  const signal = sequence(rows, (row) => {
    const [a, b] = [columns[1][row] / distinct, columns[2][row] / distinct];
    return ([0.9, 0, 0.5, 0.1, 1][columns[0].values[row]] ?? 0.7) + 2 * a * a + (b || 0.8) * a + random();
  });
  const label = signal.map((value) => {
    if (task === 'regression') return value;
    return task === 'binary' ? Number(value > 2) : Math.min(3, Math.floor(value));
  });
  const weight = weighted ? sequence(rows, () => Math.fround(1 + 3 * random())) : null;
  return tableOf(task, columns, label, {
    weight,
    classCount: { regression: 0, binary: 2, multiclass: 4 }[task],
  });
}

export function fit(learner, { problem, set }, params = {}, control = {}) {
  return learner.fit(problem, set, learner.params.parse(params), {
    seed: 7,
    shouldPause: () => false,
    ...control,
  });
}

/** A model as it comes back from a file. */
export const reloaded = (model) => parseDocument(Buffer.from(serializeDocument({ model })), 'model').model;

/** The predictions of a fit on its own rows. */
export function fitted(learner, table, params = {}, control = {}) {
  return treeKind.predict(fit(learner, table, params, control).model, table.problem, table.matrix);
}

export function greatestDifference(actual, expected) {
  if (actual.length !== expected.length) return Infinity;
  return actual.reduce((greatest, value, i) => Math.max(greatest, Math.abs(value - expected[i])), 0);
}

/** Synthetic rows whose label bends smoothly with four numbers, one of them skewed. */
export function smoothTable(task, seed, rows = 1500) {
  const [a, b, c, d, noise] = sequence(5, (column) =>
    sequence(rows, (row) => toUnit(mix(mix(seed, column), row))),
  );
  const label = noise.map((e, row) => {
    const signal = Math.sin(3 * a[row] * b[row]) + c[row] ** 2 + 0.5 * d[row] + 0.3 * e;
    if (task === 'regression') return signal;
    return task === 'binary' ? Number(signal > 1.2) : Number(signal > 1) + Number(signal > 1.5);
  });
  const classCount = { regression: 0, binary: 2, multiclass: 3 }[task];
  return tableOf(task, [a, b, c.map((value) => value ** 4), d], label, { classCount });
}
