import { mix, toUnit } from '../../../shared/hash.js';
import { linearKind, type LinearModel } from '../../../shared/learners/linear/index.js';
import type { FeatureShape, Learner, Problem, Task, TrainingSet } from '../../../shared/learners/types.js';

export interface Table {
  problem: Problem;
  set: TrainingSet<Float64Array>;
}

/** Numbers, or level indexes with the count of levels. */
type ColumnInput = number[] | { codes: number[]; levels: number; dropLast?: boolean };

export function table(task: Task, columns: ColumnInput[], label: number[], weight?: number[]): Table {
  const features = columns.map((column, j): FeatureShape => {
    if (Array.isArray(column)) {
      return { kind: 'numeric', name: `x${j}`, edges: [], center: column.find(Number.isFinite) ?? 0 };
    }
    const levels = Array.from({ length: column.levels }, (_, k) => `l${k}`);
    return {
      kind: 'categorical',
      name: `x${j}`,
      levels,
      oneHotLevels: levels.length - (column.dropLast ? 1 : 0),
    };
  });
  const classCount = { regression: 0, binary: 2, multiclass: label.reduce((a, b) => Math.max(a, b), 2) + 1 }[
    task
  ];
  return {
    problem: { task, classCount, features },
    set: {
      rows: label.length,
      columns: columns.map((column) => Float64Array.from(Array.isArray(column) ? column : column.codes)),
      label: Float64Array.from(label),
      weight: weight ? Float64Array.from(weight) : null,
      stoppingRows: new Uint8Array(label.length),
    },
  };
}

export function fit(learner: Learner<never, LinearModel>, { problem, set }: Table, given = {}, control = {}) {
  const params = learner.params.parse(given);
  const fullControl = { seed: 1, shouldPause: () => false, ...control };
  if (learner.input === 'passes')
    return learner.fit(problem, learner.summarize(problem, set), params, fullControl);
  if (learner.input === 'values') return learner.fit(problem, set, params, fullControl);
  throw new Error('Not a linear learner.');
}

export const predict = (model: LinearModel, { problem, set }: Table) =>
  linearKind.predict(model, problem, set);

/** The intercept, then the weights. */
export const vector = (model: LinearModel, output = 0) => [
  model.intercepts[output],
  ...model.weights[output],
];

export const largestGap = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  a.length === b.length
    ? Array.from(a).reduce((gap, value, i) => Math.max(gap, Math.abs(value - b[i])), 0)
    : NaN;

export function uniforms(seed: number) {
  let drawn = 0;
  return () => toUnit(mix(seed, drawn++));
}

/** Correlated numbers on different scales, two categories, gaps in both kinds, and a noisy linear signal. */
export function messyTable(
  task: Task,
  seed: number,
  { rows = 150, numbers = 3, weighted = false, gaps = true } = {},
) {
  const draw = uniforms(seed);
  const each = (value: (row: number) => number) => Array.from({ length: rows }, (_, row) => value(row));
  const shared = each(draw);
  const plain = Array.from({ length: numbers }, () => each((row) => shared[row] + 2 * draw() - 1.5));
  const codes = [3, 5].map((levels) => each(() => Math.floor(levels * draw() ** 1.5)));
  const label = each((row) => {
    const signal = plain[0][row] - plain[1][row] / 2 + (codes[0][row] === 1 ? 0.5 : 0) + 4 * (draw() - 0.5);
    if (task === 'regression') return 10 + 3 * signal;
    return task === 'binary' ? Number(signal > 0.3) : Number(signal > -0.5) + Number(signal > 0.7);
  });
  const withGaps = (values: number[]) => values.map((value) => (gaps && draw() < 0.1 ? NaN : value));
  const scaled = plain.map((values, j) => values.map((value) => (value + (j % 4)) * 10 ** ((j % 3) - 1)));
  return table(
    task,
    [
      withGaps(scaled[0]),
      { codes: codes[0], levels: 3 },
      ...scaled.slice(1),
      { codes: withGaps(codes[1]), levels: 5, dropLast: seed % 2 === 1 },
    ],
    label,
    weighted ? each(() => (draw() < 0.1 ? 0 : 3 * draw())) : undefined,
  );
}

export function sliceRows({ problem, set }: Table, from: number, to: number): Table {
  const part = (cells: Float64Array) => cells.subarray(from, to);
  const { columns, label, weight, stoppingRows } = set;
  return {
    problem,
    set: {
      rows: to - from,
      columns: columns.map(part),
      label: part(label),
      weight: weight && part(weight),
      stoppingRows,
    },
  };
}
