// A multilayer perceptron on learned embeddings of the features, trained by AdamW for one cycle of the learning rate.
import { sum } from '../../arithmetic.js';
import { UserError } from '../../errors.js';
import { treeKey } from '../trees/params.js';
import {
  outputCount,
  type FitControl,
  type FitResult,
  type Problem,
  type TrainingSet,
  type ValueLearner,
} from '../types.js';
import { importanceOn, referenceFor } from './contributions.js';
import { checkedRows, descend, scheduleFor } from './descent.js';
import { examplesOf, labelScaleOf, shuffle, splitRows, takeRows } from './examples.js';
import { chooseInputs, Embedding, widthOf } from './inputs.js';
import type { NetworkModel } from './model.js';
import { networkParams, type NetworkParams } from './params.js';
import { Trainer } from './trainer.js';

const LINK_OF = { regression: 'identity', binary: 'sigmoid', multiclass: 'softmax' } as const;
/** Quantiles are taken from so many training rows, and the reference and importance from the first of those. */
const SAMPLE_ROWS = 4096;
const EXPLAINED_ROWS = 512;
/**
 * Where classes can be told apart, logits would grow without end, and the rare mistake would cost most of the log loss.
 * So the labels are smoothed a little, and less as more rows vouch for certainty.
 */
const MAX_SMOOTHING = 0.002;
const DOUBTED_ROWS = 10;

/** Each random choice of a fit has a key of its own. */
const KEYS = { rows: 0, heldOut: 1, weights: 2, order: 3, dropout: 4 };

const unitsOf = (problem: Problem, { hiddenLayers, hiddenUnits }: NetworkParams): number[] => [
  ...new Array<number>(hiddenLayers).fill(hiddenUnits),
  outputCount(problem),
];

function fit(
  problem: Problem,
  set: TrainingSet<Float64Array>,
  params: NetworkParams,
  control: FitControl<NetworkModel>,
): FitResult<NetworkModel> {
  if (problem.features.length === 0)
    throw new UserError('no-features', 'A network needs at least one feature.');
  const keyOf = (choice: keyof typeof KEYS): number => treeKey(params.seed ?? control.seed, KEYS[choice]);
  const { training, heldOut } = splitRows(set, params.earlyStopping);
  const schedule = scheduleFor(training.length, params);
  // Of a large table, only the rows that the steps will reach are encoded.
  const reached = shuffle(training, keyOf('rows'), schedule.steps * schedule.batchRows);
  const checked = shuffle(heldOut, keyOf('heldOut'), checkedRows(schedule));

  const sample = takeRows(set, reached.subarray(0, SAMPLE_ROWS));
  const inputs = chooseInputs(problem, sample, params);
  const labelScale = labelScaleOf(problem, set, training);
  const smoothing = params.labelSmoothing ?? Math.min(MAX_SMOOTHING, DOUBTED_ROWS / training.length);
  const examples = examplesOf(set, reached.toSorted(), inputs, labelScale, smoothing);
  const checks = examplesOf(set, checked.toSorted(), inputs, labelScale, 0);
  const trainer = new Trainer(
    problem.task,
    new Embedding(inputs),
    unitsOf(problem, params),
    schedule.batchRows,
  );
  const earlier = control.resume?.progress;
  if (earlier) trainer.state.set(earlier.state);
  else trainer.initialize(sample, labelScale.biases, keyOf('weights'));

  const { step, best, paused } = descend(
    { trainer, examples, checks, schedule, params, keyOf },
    earlier,
    control.shouldPause,
  );
  const weights = best?.weights ?? trainer.plane('average');
  if (!weights.every(Number.isFinite))
    throw new UserError('diverged', 'The network diverged. Lower "stepSize".');
  const model: NetworkModel = {
    kind: 'network',
    link: LINK_OF[problem.task],
    inputs,
    ...trainer.toStored(weights),
    center: labelScale.center,
    scale: labelScale.scale,
    reference: new Float32Array(),
    importance: [],
    ...(paused && { progress: { step, best, state: trainer.state.slice() } }),
  };
  // From here on, the kernel's memory is no longer the trainer's.
  const few = { ...sample, rows: Math.min(sample.rows, EXPLAINED_ROWS) };
  model.reference = referenceFor(model, few);
  model.importance = importanceOn(model, few);
  return { model, iterations: step, ...(paused && { paused }) };
}

function estimateBytes(problem: Problem, rows: number, params: NetworkParams): number {
  const { features } = problem;
  const widths = features.map((shape) => widthOf(shape, problem, params));
  const slots = features.map(
    (shape) => 1 + (shape.kind === 'categorical' ? shape.levels.length : params.maxBins + 3),
  );
  const sizes = [sum(widths), ...unitsOf(problem, params)];
  const weights =
    sum(widths.map((width, i) => width * slots[i])) +
    sum(sizes.slice(1).map((units, i) => (sizes[i] + 1) * units));
  const schedule = scheduleFor(Math.max(1, rows), params);
  const encoded = Math.min(rows, schedule.steps * schedule.batchRows + checkedRows(schedule));
  // Five planes, their copy in a paused model and in the one resumed from, the best weights and the stored ones.
  const floats =
    18 * weights + 2 * params.batchSize * sum(sizes) + encoded * (features.length + 3) + 4 * rows;
  const doubles = features.length * (Math.min(rows, SAMPLE_ROWS) + EXPLAINED_ROWS * outputCount(problem));
  return 4 * floats + 8 * doubles;
}

export const neuralNet: ValueLearner<NetworkParams, NetworkModel> = {
  input: 'values',
  tasks: ['binary', 'multiclass', 'regression'],
  params: networkParams,
  version: 3,
  fit,
  estimateBytes,
};
