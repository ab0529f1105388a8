import { UserError } from '../errors.js';
import { learnerNamed } from '../learners/index.js';
import type { Problem } from '../learners/types.js';
import type { Combination } from '../recipe/combinations.js';
import { MEBIBYTE } from '../units.js';
import { bytesForFit } from './memory-limits.js';

/** The label and the mark for early stopping. */
const BYTES_PER_ROW = 9;

function fitBytes(
  { learner: name, params }: Combination,
  { problem, weighted }: MemoryRequest,
  rows: number,
): number {
  const learner = learnerNamed(name);
  const cellBytes = learner.input === 'bins' ? 1 : 8;
  const setBytes =
    learner.input === 'passes'
      ? 0
      : rows * (BYTES_PER_ROW + (weighted ? 8 : 0) + cellBytes * problem.features.length);
  return setBytes + learner.estimateBytes(problem, rows, learner.params.parse(params));
}

export interface MemoryRequest {
  combinations: Combination[];
  problem: Problem;
  rows: number;
  weighted: boolean;
  workerMemoryBytes: number;
}

/** The largest share of the rows, to two digits, on which every combination fits in a worker. 0 if there is none. */
export function shareThatFits(request: MemoryRequest): number {
  const { combinations, rows, workerMemoryBytes } = request;
  const available = bytesForFit(workerMemoryBytes);
  let share = 1;
  for (const combination of combinations) {
    while (fitBytes(combination, request, Math.ceil(rows * share)) > available) {
      share = Number((share * 0.93).toPrecision(2));
      if (rows * share < 1) return 0;
    }
  }
  return share;
}

/** @param sampled The fraction that the recipe already samples. */
export function tooLargeError(
  model: string,
  request: MemoryRequest,
  share: number,
  sampled: number,
): UserError {
  const { combinations, rows, workerMemoryBytes } = request;
  const needs = combinations.map((combination) => fitBytes(combination, request, rows));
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
