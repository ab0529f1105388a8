import type { Dataset } from '../features/dataset.js';
import type { SingleModel } from '../learners/fitted.js';
import { learnerNamed } from '../learners/index.js';
import type { FitControl, FitResult, Problem } from '../learners/types.js';
import { problemOf } from '../model/model-file.js';
import type { Combination } from '../recipe/combinations.js';
import { cached, save, tryLoad, type Artifact } from '../runtime/artifacts.js';
import type { ActivityContext } from '../runtime/context.js';
import { trainingSlices } from '../sampling/folds.js';
import { fitInPasses } from './passes.js';
import { trainingSet, viewOf } from './training-data.js';

/** One fit, with complete parameters. */
export interface FitRequest extends Combination {
  /** Null for the refit on all training rows. */
  fold: number | null;
  share: number;
  seed: number;
  part?: FitControl<SingleModel>['part'];
}

/** Names something that a fit determines. */
export function fitArtifact<T extends object>(
  folder: string,
  { key }: Dataset,
  request: FitRequest,
  ...others: unknown[]
): Artifact<T> {
  return cached(folder, key, learnerNamed(request.learner).version, request, others);
}

/** What a learner is told about the data. */
export function problemFor(dataset: Dataset, learner: string): Problem {
  return viewOf(learner) === null ? { ...problemOf(dataset), features: [] } : problemOf(dataset);
}

/** A fit's own fault, as opposed to one of the storage around it. */
class FitFault extends Error {}

function blamingFit<T>(step: () => T): T {
  try {
    return step();
  } catch (cause) {
    throw new FitFault('The fit failed.', { cause });
  }
}

/** Null when a pass over the table saved a checkpoint. `control` is made once the rows are at hand. */
async function runLearner(
  context: ActivityContext,
  dataset: Dataset,
  { learner: name, params, fold, share }: FitRequest,
  control: () => FitControl<SingleModel>,
): Promise<FitResult<SingleModel> | null> {
  const [learner, problem] = [learnerNamed(name), problemFor(dataset, name)];
  const selection = { fold, slices: trainingSlices(dataset.folds, fold), share };
  if (learner.input === 'passes') {
    const job = { name, learner, dataset, problem, selection };
    return fitInPasses(context, job, learner.start(problem, params), (pass) =>
      blamingFit(() => learner.advance(problem, pass, params, control())),
    );
  }
  if (learner.input === 'bins') {
    const set = await trainingSet(context, dataset, 'bins', selection);
    return blamingFit(() => learner.fit(problem, set, params, control()));
  }
  const set = await trainingSet(context, dataset, 'values', selection);
  return blamingFit(() => learner.fit(problem, set, params, control()));
}

interface Checkpoint {
  model: SingleModel;
  seconds: number;
}

export type TimedFit = { seconds: number } & (
  | { ending: 'finished' | 'deadline'; result: FitResult<SingleModel> }
  | { ending: 'checkpoint' }
  | { ending: 'error'; error: unknown }
);

/**
 * Fits until done, until the deadline, or until the activity has run long enough. In the last case it saves a
 * checkpoint, and the next activity for the same fit goes on from there.
 */
export async function fitInTime(
  context: ActivityContext,
  dataset: Dataset,
  request: FitRequest,
  deadline: number,
): Promise<TimedFit> {
  const checkpoint = fitArtifact<Checkpoint>('checkpoints', dataset, request);
  const started = Date.now();
  const earlier = await tryLoad(context, checkpoint);
  const seconds = (): number => (earlier?.seconds ?? 0) + (Date.now() - started) / 1000;
  const control = (): FitControl<SingleModel> => {
    const pauseAt = Math.min(deadline, Date.now() + context.settings.activitySeconds * 1000);
    const shouldPause = (): boolean => {
      context.checkCancelled();
      return Date.now() >= pauseAt;
    };
    return { seed: request.seed, part: request.part, resume: earlier?.model, shouldPause };
  };

  let result: FitResult<SingleModel> | null;
  try {
    result = await runLearner(context, dataset, request, control);
  } catch (error) {
    context.checkCancelled();
    if (!(error instanceof FitFault)) throw error;
    return { ending: 'error', error: error.cause, seconds: seconds() };
  }
  if (!result) return { ending: 'checkpoint', seconds: seconds() };
  if (!result.paused) return { ending: 'finished', result, seconds: seconds() };
  if (Date.now() >= deadline) return { ending: 'deadline', result, seconds: seconds() };
  await save(context, checkpoint, { model: result.model, seconds: seconds() });
  return { ending: 'checkpoint', seconds: seconds() };
}
