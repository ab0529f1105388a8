import type { Dataset } from '../../features/dataset.js';
import { trainingSlices } from '../../sampling/folds.js';
import type { SingleModel } from '../../learners/fitted.js';
import { learnerNamed } from '../../learners/index.js';
import type { FitControl, FitResult, Params, Problem, SummaryLearner } from '../../learners/types.js';
import { problemOf } from '../../model/model-file.js';
import type { Combination } from '../../recipe/combinations.js';
import { beside, cached, load, save, tryLoad, type Artifact } from '../../runtime/artifacts.js';
import type { StepContext } from '../../runtime/context.js';
import { runPass } from '../../runtime/pass.js';
import { blocksOf, takeSet, trainingSet, viewOf, type Block, type Selection } from './training-data.js';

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

/** One pass sums every slice, so the other folds and combinations need none. Null when it saved a checkpoint. */
async function summarize(
  context: StepContext,
  dataset: Dataset,
  name: string,
  { slices, share }: Selection,
): Promise<Float64Array | null> {
  const learner = learnerNamed(name) as SummaryLearner<Params, SingleModel>;
  const problem = problemFor(dataset, name);
  const merge = (a: Float64Array, b: Float64Array): Float64Array => learner.mergeSummaries(problem, a, b);
  const sums = cached<Float64Array[]>('sums', dataset.key, name, learner.version, share);
  if (!(await context.store.stat(sums))) {
    const made = await runPass<Float64Array[], Block<Float64Array>>(context, {
      parts: blocksOf(context, dataset, viewOf(name) && ('values' as const)),
      start: [],
      add(totals, block) {
        for (const slice of trainingSlices(dataset.folds, null)) {
          const summary = learner.summarize(problem, takeSet(block, { slices: [slice], share }));
          totals[slice] = totals[slice] ? merge(totals[slice], summary) : summary;
        }
      },
      checkpoint: beside(sums, 'checkpoint'),
    });
    if (!made) return null;
    await save(context, sums, made);
  }
  const bySlice = await load(context, sums);
  return slices.map((slice) => bySlice[slice]).reduce(merge);
}

export type Fit = (
  control: Pick<FitControl<SingleModel>, 'shouldPause' | 'resume'>,
) => FitResult<SingleModel>;

/**
 * Reads what the learner needs, or gives null if that must go on in another activity. The fit itself then touches no
 * storage, so whatever it throws is the fit's own fault.
 */
export async function prepareFit(
  context: StepContext,
  dataset: Dataset,
  request: FitRequest,
): Promise<Fit | null> {
  const { params, fold, share, seed, part } = request;
  const learner = learnerNamed(request.learner);
  const problem = problemFor(dataset, request.learner);
  const selection = { slices: trainingSlices(dataset.folds, fold), share };
  if (learner.input === 'summary') {
    const summary = await summarize(context, dataset, request.learner, selection);
    return summary && ((control) => learner.fit(problem, summary, params, { ...control, seed, part }));
  }
  if (learner.input === 'bins') {
    const set = await trainingSet(context, dataset, 'bins', selection);
    return (control) => learner.fit(problem, set, params, { ...control, seed, part });
  }
  const set = await trainingSet(context, dataset, 'values', selection);
  return (control) => learner.fit(problem, set, params, { ...control, seed, part });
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
  context: StepContext,
  dataset: Dataset,
  request: FitRequest,
  deadline: number,
): Promise<TimedFit> {
  const checkpoint = fitArtifact<Checkpoint>('checkpoints', dataset, request);
  const started = Date.now();
  const [fit, earlier] = await Promise.all([
    prepareFit(context, dataset, request),
    tryLoad(context, checkpoint),
  ]);
  const pauseAt = Math.min(deadline, Date.now() + context.settings.activitySeconds * 1000);
  const seconds = (): number => (earlier?.seconds ?? 0) + (Date.now() - started) / 1000;
  const shouldPause = (): boolean => {
    context.checkCancelled();
    return Date.now() >= pauseAt;
  };

  if (!fit) return { ending: 'checkpoint', seconds: seconds() };

  let result: FitResult<SingleModel>;
  try {
    result = fit({ shouldPause, resume: earlier?.model });
  } catch (error) {
    context.checkCancelled();
    return { ending: 'error', error, seconds: seconds() };
  }
  if (!result.paused) return { ending: 'finished', result, seconds: seconds() };
  if (Date.now() >= deadline) return { ending: 'deadline', result, seconds: seconds() };
  await save(context, checkpoint, { model: result.model, seconds: seconds() });
  return { ending: 'checkpoint', seconds: seconds() };
}
