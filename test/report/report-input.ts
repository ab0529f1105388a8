import { profileFrame } from '../../shared/explore/profile-frame.js';
import { encodeFeatures } from '../../shared/features/encode.js';
import { rowsWhere, takeRows } from '../../shared/table/select-rows.js';
import type { Feature } from '../../shared/features/types.js';
import type { Column, Frame } from '../../shared/table/frame.js';
import { fittedKind } from '../../shared/learners/fitted.js';
import { coefficientsOf, type LinearModel } from '../../shared/learners/linear/index.js';
import { outputCount, type Task } from '../../shared/learners/types.js';
import { computeMetrics, predictedClass } from '../../shared/metrics/index.js';
import { confusionOf } from '../../shared/metrics/totals.js';
import { totalsOf } from '../support/metrics.js';
import { TASK_METRICS } from '../../shared/metrics/types.js';
import { problemOf } from '../../shared/model/model-file.js';
import { seededRandom } from '../../shared/report/diagnosis/random.js';
import { diagnoseModel, type RunReportInput } from '../../shared/report/index.js';
import type { ModelResult } from '../../shared/runs/types.js';
import type { LeaderboardEntry } from '../../shared/tuning/leaderboard-entry.js';
import { handMadeModel } from '../support/models.js';

export interface Shape {
  task: Task;
  rows?: number;
  testRows?: number;
  columns?: number;
  classes?: number;
  models?: number;
  /** Put in every name and value that comes from the data. */
  text?: string;
}

const LEVELS = 12;

/** All that a report is drawn from, for a synthetic table and a linear model with random weights. */
export function reportInput(shape: Shape): RunReportInput {
  const { task, rows = 300, testRows = rows, columns = 4, models = 1, text = '' } = shape;
  const random = seededRandom(1);
  const named = (prefix: string, length: number) => Array.from({ length }, (_, i) => `${text}${prefix}${i}`);
  const levels = named('level', LEVELS);
  const classes = named('class', { regression: 0, binary: 2, multiclass: shape.classes ?? 3 }[task]);
  const draws = () => Float64Array.from({ length: rows }, random);

  const inputs = named('column', columns).map((name, i): Column =>
    i % 2
      ? { name, type: 'number', values: draws() }
      : { name, type: 'text', dictionary: levels, codes: Int32Array.from(draws(), (u) => u * LEVELS) },
  );
  const features = inputs.map(({ name, type }): Feature =>
    type === 'text'
      ? { kind: 'categorical', name, column: name, levels, oneHotLevels: LEVELS }
      : { kind: 'numeric', name, factors: [{ column: name }], edges: [0.5], center: 0.5 },
  );
  const terms = (value: () => number) =>
    features.flatMap((feature) => Array.from({ length: feature.kind === 'numeric' ? 1 : LEVELS }, value));
  const intercepts = new Array<number>(outputCount({ task, classCount: classes.length })).fill(0);
  const fitted: LinearModel = {
    kind: 'linear',
    link: ({ regression: 'identity', binary: 'logit', multiclass: 'softmax' } as const)[task],
    intercepts,
    weights: intercepts.map(() => terms(() => 4 * random() - 2)),
    means: terms(() => 0.1),
    deviations: terms(() => 0.3),
  };
  const target = `${text}target`;
  const metric = TASK_METRICS[task][0];
  const model = handMadeModel('run-1', {
    task,
    features,
    fitted,
    metric,
    label: { column: target, classes, classType: 'text' },
  });

  const problem = problemOf(model);
  const matrix = encodeFeatures(features, { rows, columns: inputs });
  const prediction = fittedKind.predict(fitted, problem, matrix);
  const label = draws().map((u, row) => {
    if (task === 'regression') return prediction[row] + u - 0.5;
    return u < 0.8 ? predictedClass({ ...problem, prediction }, row) : row % classes.length;
  });
  const targetColumn: Column =
    task === 'regression'
      ? { name: target, type: 'number', values: label }
      : { name: target, type: 'text', dictionary: classes, codes: Int32Array.from(label) };
  const sample: Frame = { rows, columns: [...inputs, targetColumn] };

  const scored = {
    ...problem,
    weight: null,
    label: label.slice(0, testRows),
    prediction: prediction.slice(0, testRows * intercepts.length),
  };
  model.metrics.test = computeMetrics(scored);
  model.lineage.rows = { train: rows, test: testRows };
  model.lineage.files[0].location += text;
  const diagnostics = diagnoseModel({
    model,
    scored,
    sample: { matrix: { ...matrix, rows: testRows }, label: scored.label },
  });

  const leaderboard = Array.from({ length: 200 }, (_, i): LeaderboardEntry => ({
    learner: 'linear',
    params: { regParam: 0.9 ** i, standardization: i % 2 === 0 },
    rowShare: 1,
    seconds: i / 10,
    ...(i === 5
      ? { status: 'failed', validation: null, error: `It broke. ${text}` }
      : { status: 'succeeded', validation: { mean: 0.5, std: 0.1, folds: [0.4, 0.6] } }),
  }));
  const result: ModelResult = {
    task,
    target,
    metric,
    classes,
    leaderboard,
    version: 1,
    path: '',
    rows: model.lineage.rows,
    features: features.map(({ name }) => name),
    best: {
      learner: 'linear',
      params: {},
      validation: leaderboard[0].validation!,
      test: model.metrics.test,
      confusion: confusionOf(totalsOf(scored)),
      coefficients: coefficientsOf(fitted, problem).map((set, i) => ({ ...set, class: classes[i] })),
    },
    baseline: computeMetrics({
      ...scored,
      prediction: scored.prediction.map(() => 1 / (classes.length || Infinity)),
    }),
    promotion: { promoted: true, reason: `It is the first version. ${text}` },
    drift: Object.fromEntries(features.map(({ name }) => [name, random()])),
  };
  const names = Array.from({ length: models }, (_, i) => `model-${i}`);
  const kept = rows + testRows;
  return {
    run: {
      runId: 'run-1',
      recipe: 'synthetic',
      trigger: 'cli',
      status: 'succeeded',
      report: '',
      startedAt: '2026-01-01T00:00:00.000Z',
      finishedAt: '2026-01-01T00:00:10.000Z',
      rows: {
        read: kept,
        rejected: 0,
        filtered: 0,
        sampledOut: 0,
        missingLabel: 0,
        repeated: 0,
        kept,
        ...result.rows,
      },
      partitions: { total: 1, reused: 0 },
      trials: { total: 400, reused: 0, failed: 2 },
      models: Object.fromEntries(names.map((name) => [name, result])),
      warnings: [{ code: 'example', message: `Mind this. ${text}` }],
    },
    recipe: { ...model.lineage.recipe, where: text },
    data: { rows, columns: profileFrame(sample), sample },
    models: names.map((name) => ({ model: { ...model, name }, diagnostics })),
    activities: [
      {
        stage: 'trials',
        label: `a trial ${text}`,
        started: Date.UTC(2026, 0, 1),
        milliseconds: 5000,
      },
    ],
    charts: (['table', 'bar', 'line', 'area', 'scatter', 'histogram', 'box'] as const).map((type) => ({
      spec: { type, title: `${text}${type}`, sql: text },
      result: takeRows(
        { rows, columns: type === 'histogram' ? inputs.slice(1) : inputs },
        rowsWhere(rows, (row) => row < 40),
      ),
    })),
  };
}
