import { isLearned } from '../../features/transformers/index.js';
import { learnFold, outputsOf, type LearningTask } from '../../fitting/learned-features.js';
import { load, stillToMake } from '../../runtime/artifacts.js';
import { planner, taskRunner } from '../../runtime/tasks.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { viewsNeeded } from './featurize.js';

/** Lists the folds whose learned features are not fitted yet. The fit to all training rows counts as one more. */
export const planLearning = planner<LearningTask>('featurize', 'Plan the learned features', async (run) => {
  const plans = await load(run, modelPlansOf(run));
  const datasets = new Map(plans.map(({ dataset }) => [dataset.key, dataset]));
  const all = [...datasets.values()]
    .filter(({ features }) => features.some(isLearned))
    .flatMap((dataset) =>
      [null, ...Array(dataset.folds.count).keys()].map((fold) => ({
        dataset,
        fold,
        views: viewsNeeded(plans, dataset),
      })),
    );
  const tasks = await stillToMake(run, all, outputsOf);
  return { stage: 'featurize', tasks, reused: all.length - tasks.length };
});

/** Cross-fits the text scores and the encodings of one fold, once for all of its trials. */
export const learnFeatures = taskRunner<LearningTask>(async (task, run) => {
  const rows = task.fold === null ? 'all training rows' : `fold ${task.fold + 1}`;
  return {
    label: `${task.dataset.label.column}, learned features of ${rows}`,
    unfinished: !(await learnFold(run, task)),
  };
});
