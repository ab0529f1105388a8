import { UserError } from '../errors.js';
import { learnerNamed } from '../learners/index.js';
import type { Problem } from '../learners/types.js';
import type { Combination } from './combinations.js';
import { bytesForFit, MEBIBYTE } from './memory-limits.js';

/** The label, the weight and the two marks for early stopping. */
const BYTES_PER_ROW = 18;

function fitBytes({ learner: name, params }: Combination, problem: Problem, rows: number): number {
  const learner = learnerNamed(name);
  const cellBytes = learner.input === 'bins' ? 1 : 8;
  const setBytes =
    learner.input === 'summary' ? 0 : rows * (BYTES_PER_ROW + cellBytes * problem.features.length);
  return setBytes + learner.estimateBytes(problem, rows, learner.params.parse(params));
}

export interface MemoryRequest {
  model: string;
  combinations: Combination[];
  problem: Problem;
  rows: number;
  workerMemoryBytes: number;
}

/** The largest share of the rows, to two digits, on which every combination fits in a worker. 0 if there is none. */
export function shareThatFits({ combinations, problem, rows, workerMemoryBytes }: MemoryRequest): number {
  const available = bytesForFit(workerMemoryBytes);
  let share = 1;
  for (const combination of combinations) {
    while (fitBytes(combination, problem, Math.ceil(rows * share)) > available) {
      share = Number((share * 0.93).toPrecision(2));
      if (rows * share < 1) return 0;
    }
  }
  return share;
}

/** @param sampled The fraction that the recipe already samples. */
export function tooLargeError(request: MemoryRequest, share: number, sampled: number): UserError {
  const { model, combinations, problem, rows, workerMemoryBytes } = request;
  const needs = combinations.map((combination) => fitBytes(combination, problem, rows));
  const most = Math.max(...needs);
  const megabytes = (bytes: number): number => Math.round(bytes / MEBIBYTE);
  const sample =
    share > 0
      ? `Set "sample: ${Number((share * sampled).toPrecision(2))}" or "sample: auto"`
      : 'Use fewer features or a smaller model';
  return new UserError(
    'too-large',
    `${model}: ${combinations[needs.indexOf(most)].learner} on ${rows} rows needs about ${megabytes(most)} MB, more than a worker of ` +
      `${megabytes(workerMemoryBytes)} MB has free. ${sample}, or give each worker more memory.`,
  );
}
