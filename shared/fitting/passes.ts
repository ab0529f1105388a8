import type { Dataset } from '../features/dataset.js';
import { isLearned } from '../features/transformers/index.js';
import type { FitResult, PassLearner, Problem } from '../learners/types.js';
import { beside, cached, load, save } from '../runtime/artifacts.js';
import type { ActivityContext } from '../runtime/context.js';
import { runPass } from '../runtime/pass.js';
import { trainingSlices } from '../sampling/folds.js';
import { blocksOf, takeSet, type Block, type Selection } from './training-data.js';

export interface PassJob<Model> {
  name: string;
  learner: Pick<PassLearner<never, Model>, 'version' | 'mapBlock' | 'merge'>;
  dataset: Dataset;
  problem: Problem;
  selection: Selection;
}

/** One pass, stored under its state. Null when it saved a checkpoint. */
async function sumPass<Model>(
  context: ActivityContext,
  { name, learner, dataset, problem, selection: { fold, slices, share } }: PassJob<Model>,
  state: unknown,
): Promise<Float64Array | null> {
  const merge = (a: Float64Array, b: Float64Array): Float64Array => learner.merge(problem, a, b);
  const view = problem.features.length > 0 ? ('values' as const) : null;
  const ownFold = view && dataset.features.some(isLearned) ? fold : null;
  // A pass without a state sums every slice, so the other folds and combinations need none, unless their features differ.
  const summed = state === null && ownFold === null ? trainingSlices(dataset.folds, null) : slices;
  const sums = cached<Float64Array[]>(
    'sums',
    dataset.key,
    name,
    learner.version,
    share,
    summed,
    state,
    ownFold,
  );
  if (!(await context.store.stat(sums))) {
    const made = await runPass<Float64Array[], Block<Float64Array>>(context, {
      parts: blocksOf(context, dataset, view, ownFold),
      start: [],
      add(totals, block) {
        summed.forEach((slice, i) => {
          const part = learner.mapBlock(problem, state, takeSet(block, { slices: [slice], share }));
          totals[i] = totals[i] ? merge(totals[i], part) : part;
        });
      },
      checkpoint: beside(sums, 'checkpoint'),
    });
    if (!made) return null;
    await save(context, sums, made);
  }
  const bySlice = await load(context, sums);
  return slices.map((slice) => bySlice[summed.indexOf(slice)]).reduce(merge);
}

/**
 * Runs passes until the fit ends. Null when one saved a checkpoint: the next activity then finds the earlier passes
 * stored, and so soon stands where this one stopped.
 */
export async function fitInPasses<Model>(
  context: ActivityContext,
  job: PassJob<Model>,
  start: unknown,
  advance: (pass: { state: unknown; sums: Float64Array }) => { next: unknown } | FitResult<Model>,
): Promise<FitResult<Model> | null> {
  for (let state = start; ;) {
    const sums = await sumPass(context, job, state);
    if (!sums) return null;
    const outcome = advance({ state, sums });
    if (!('next' in outcome)) return outcome;
    state = outcome.next;
  }
}
