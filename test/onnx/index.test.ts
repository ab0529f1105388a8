import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { binMatrix, encodeFeatures, productOf } from '../../shared/features/encode.js';
import type { DatePart, Factor, Feature } from '../../shared/features/types.js';
import type { Column, Frame, NumberColumn } from '../../shared/table/frame.js';
import { learnerNamed, LEARNER_NAMES } from '../../shared/learners/index.js';
import { binEdges } from '../../shared/learners/trees/bin-edges.js';
import type { Task } from '../../shared/learners/types.js';
import { problemOf, type ModelFile } from '../../shared/model/model-file.js';
import { exportOnnx } from '../../shared/model/export-onnx.js';
import { predictionColumns, scoreFrame } from '../../shared/model/score-frame.js';
import { largestGap, uniforms } from '../learners/linear/tables.js';
import { handMadeModel } from '../support/models.js';
import { runOnnx } from './runtime.js';

const DAY = 86_400_000;
const CITIES = [
  'Oslo',
  'Zürich',
  '東京',
  'a "b", c',
  '__proto__',
  ...Array.from({ length: 35 }, (_, k) => `town ${k}`),
];

const numbers = (name: string, values: number[], type: NumberColumn['type'] = 'number'): Column => ({
  name,
  type,
  values: Float64Array.from(values),
});

/** Every kind of column, each with gaps. `extra` more levels and some infinities are what training never saw. */
function messyFrame(rows: number, seed: number, extra: number): Frame {
  const draw = uniforms(seed);
  const each = (value: () => number, missing = NaN) =>
    Array.from({ length: rows }, () => (draw() < 0.08 ? missing : value()));
  const upTo = (count: number) => Math.floor(draw() * count);
  const dictionary = [...CITIES, 'Atlantis', 'OSLO'];
  return {
    rows,
    columns: [
      numbers(
        'size',
        each(() => (extra > 0 && draw() < 0.05 ? -Infinity : 10 * draw())),
      ),
      numbers(
        'day',
        each(() => 20180128 + upTo(6)),
        'integer',
      ),
      numbers(
        'zone',
        each(() => [16777216, 16777217, -0.1, 7][upTo(3 + Math.sign(extra))]),
      ),
      numbers(
        'member',
        each(() => upTo(2)),
        'boolean',
      ),
      numbers(
        'when',
        each(() => Date.UTC(2023, 0, 1) + upTo(800 * DAY)),
        'timestamp',
      ),
      numbers(
        'opened',
        each(() => Date.UTC(2020, 1, 28) + upTo(3 + extra) * DAY),
        'date',
      ),
      numbers(
        'shift',
        each(() => Date.UTC(2020, 1, 1, 6) + upTo(2 + extra) * 500),
        'timestamp',
      ),
      {
        name: 'city',
        type: 'text',
        dictionary,
        codes: Int32Array.from(each(() => upTo(CITIES.length + extra), -1)),
      },
    ],
  };
}

const TRAINING = messyFrame(800, 1, 0);

function numeric(...factors: Factor[]): Feature {
  const known = productOf(factors, TRAINING).filter((value) => !Number.isNaN(value));
  return {
    kind: 'numeric',
    name: JSON.stringify(factors),
    factors,
    edges: binEdges(known),
    center: known[0],
  };
}

function categorical(column: string, levels: string[], dropped = 0): Feature {
  return { kind: 'categorical', name: column, column, levels, oneHotLevels: levels.length - dropped };
}

const PARTS: DatePart[] = ['epoch', 'month', 'day', 'weekday', 'hour'];
const FEATURES = [
  numeric({ column: 'size' }),
  numeric({ column: 'day' }),
  categorical('city', CITIES),
  categorical('zone', ['16777216', '16777217', '-0.1'], 1),
  categorical('member', ['true', 'false']),
  categorical('opened', ['2020-02-28', '2020-02-29', '2020-03-01']),
  categorical('shift', ['2020-02-01 06:00:00', '2020-02-01 06:00:00.500']),
  numeric({ column: 'size' }, { column: 'city', level: 'Oslo' }),
  numeric({ column: 'size' }, { column: 'member', level: 'true' }),
  ...PARTS.map((part) => numeric({ column: 'when', part })),
];
const LABELS = {
  regression: { column: 'price', classes: [], classType: 'number' },
  binary: { column: 'sold', classes: ['false', 'true'], classType: 'boolean' },
  multiclass: { column: 'grade', classes: ['low', 'mid', 'high'], classType: 'text' },
} satisfies Record<Task, ModelFile['label']>;

/** Every feature and every gap bears on the label. Prices are large, so that floats would not do. */
function trained(name: string, task: Task): ModelFile {
  const inputs = TRAINING.columns.map(({ name, type }) => ({ name, type }));
  const file = handMadeModel('run', { task, inputs, features: FEATURES, label: LABELS[task], learner: name });
  const matrix = encodeFeatures(FEATURES, TRAINING);
  const bins = binMatrix(FEATURES, matrix);
  const label = new Float64Array(matrix.rows).map((_, row) => {
    const signal = bins.columns.reduce(
      (sum, column, j) => sum + Math.sin(column[row] * (j < 7 ? 2 : 0.3) + j),
      0,
    );
    return {
      regression: 5e5 + 1e5 * signal,
      binary: +(signal > 0),
      multiclass: +(signal > -1) + +(signal > 1),
    }[task];
  });
  const rest = { label, weight: null, stoppingRows: new Uint8Array(matrix.rows) };
  const learner = learnerNamed(name);
  const given = Object.entries({
    maxIter: 15,
    numTrees: 8,
    maxDepth: 7,
    maxBins: 255,
    maxSteps: 40,
    hiddenUnits: 12,
  });
  const params = learner.params.parse(
    Object.fromEntries(given.filter(([key]) => key in learner.params.shape)),
  );
  const [problem, control] = [problemOf(file), { seed: 1, shouldPause: () => false }];
  const { model } =
    learner.input === 'bins'
      ? learner.fit(problem, { ...bins, ...rest }, params, control)
      : learner.input === 'values'
        ? learner.fit(problem, { ...matrix, ...rest }, params, control)
        : learner.fit(problem, learner.summarize(problem, { ...matrix, ...rest }), params, control);
  return { ...file, fitted: model };
}

/** New rows, in which `size` and `day` lie on their thresholds and one step of a double to either side. */
function awkwardFrame(): Frame {
  const frame = messyFrame(1500, 2, 2);
  for (const j of [0, 1]) {
    const { edges } = FEATURES[j] as { edges: number[] };
    const { values } = frame.columns[j] as NumberColumn;
    const bits = new BigInt64Array(values.buffer);
    for (let row = 0; row < 900; row++) {
      values[row] = edges[Math.floor(row / 3) % edges.length];
      bits[row] += BigInt((row % 3) - 1);
    }
  }
  return frame;
}

async function expectSamePredictions(model: ModelFile, frame = awkwardFrame()) {
  const { prediction, probability, probabilities } = await runOnnx((await exportOnnx(model)).bytes, frame);
  const { outputs } = scoreFrame(model, frame);
  const exported = probability ?? probabilities ?? prediction;
  expect(exported.dims).toEqual([frame.rows, outputs.prediction.length / frame.rows]);
  expect(largestGap(exported.data as Float64Array, outputs.prediction)).toBeLessThan(
    model.task === 'regression' ? 1e-5 : 1e-9,
  );
  if (model.task === 'regression') return;
  const [classes] = predictionColumns(model, outputs);
  const expected =
    classes.type === 'text'
      ? Array.from(classes.codes, (code) => classes.dictionary[code])
      : [...classes.values];
  expect([...prediction.data]).toEqual(expected);
}

describe.each(['regression', 'binary', 'multiclass'] as const)('%s', (task) => {
  const names = LEARNER_NAMES.filter((name) => learnerNamed(name).tasks.includes(task));

  it.each(names)('%s matches on thresholds, gaps and unseen levels', (name) =>
    expectSamePredictions(trained(name, task)),
  );

  it('a blend of them all matches', () => {
    const models = names.map((name) => trained(name, task));
    const total = (names.length * (names.length + 1)) / 2;
    const members = models.map(({ fitted }, i) => ({ weight: (i + 1) / total, model: fitted }));
    return expectSamePredictions({ ...models[0], fitted: { kind: 'blend', members } } as ModelFile);
  });
});

it.each(PARTS)('takes the %s of any time as scoring does', (part) => {
  const anyTime = fc.integer({ min: Date.UTC(1500, 0), max: Date.UTC(2500, 0) });
  const aroundMarch = [1900, 1969, 2000, 2024, 2100].flatMap((year) =>
    [0, -1, -DAY - 1].map((by) => Date.UTC(year, 2, 1) + by),
  );
  const times = [NaN, 0, -1, ...aroundMarch, ...fc.sample(anyTime, { seed: 1, numRuns: 3000 })];
  const model = handMadeModel('run', {
    inputs: [{ name: 'when', type: 'timestamp' }],
    features: [numeric({ column: 'when', part })],
    fitted: {
      kind: 'linear',
      link: 'identity',
      intercepts: [0],
      weights: [[1]],
      means: [-7],
      deviations: [1],
    },
  });
  return expectSamePredictions(model, { rows: times.length, columns: [numbers('when', times, 'timestamp')] });
});

it('exports trees that never split, or do not exist', async () => {
  const leaf = {
    weight: 1,
    left: [0],
    feature: [0],
    split: [0],
    missingLeft: [0],
    levelSets: [],
    value: [0.3],
    cover: [1],
    gain: [0],
  };
  for (const trees of [[], [leaf, leaf]]) {
    const fitted = { kind: 'trees', ensemble: 'boosting', link: 'identity', base: [2], trees };
    await expectSamePredictions({ ...trained('baseline', 'regression'), fitted } as ModelFile);
  }
});

it('gives classes that are numbers as numbers', () => {
  const label = { column: 'stars', classes: ['-1', '2.5', '10'], classType: 'number' as const };
  return expectSamePredictions({ ...trained('logistic', 'multiclass'), label });
});

it("renames an input that has an output's name, and steps around every other name", async () => {
  const names = ['prediction', 'prediction_input', 'constant_4', 'Shape_5'];
  const model = handMadeModel('run', {
    inputs: names.map((name) => ({ name, type: 'number' })),
    features: names.map((name) => ({
      kind: 'numeric',
      name,
      factors: [{ column: name }],
      edges: [],
      center: 0,
    })),
    fitted: {
      kind: 'linear',
      link: 'identity',
      intercepts: [0],
      weights: [[1000, 100, 10, 1]],
      means: [0, 0, 0, 0],
      deviations: [],
    },
  });
  const { bytes, inputs } = await exportOnnx(model);
  expect(inputs.map(({ name }) => name)).toEqual(names.with(0, 'prediction_input_input'));
  const { prediction } = await runOnnx(bytes, {
    rows: 1,
    columns: inputs.map(({ name }, j) => numbers(name, [j + 1])),
  });
  expect([...prediction.data]).toEqual([1234]);
});
