// The start of the phase that `finalFit: all` adds: the same partitions and winners, with no row held out.
import { testsMuchWorse } from '../../evaluation/score-checks.js';
import { cached, load, saveFirst } from '../../runtime/artifacts.js';
import { testedPhase, type RunContext } from '../../runtime/tasks.js';
import type { RoleRule } from '../../sampling/split.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { refitPlansOf } from '../artifacts/fits.js';
import { sourceOf } from '../artifacts/input.js';
import { loadModelFile } from '../artifacts/model-file.js';
import { partitionsOf, type CleanTask } from '../artifacts/partitions.js';
import { winnersOf } from '../artifacts/winners.js';

/**
 * A winner that fails on the newest rows was chosen for a past that is over, and may be unable to learn what changed, as
 * a straight line cannot learn a step. An automatic search is then held again, unless something else rests on its winner.
 */
async function isOutdated(tested: RunContext, index: number): Promise<boolean> {
  const { spec, dataset } = (await load(tested, modelPlansOf(tested)))[index];
  if (spec.candidates || dataset.folds.by !== 'time') return false;
  const { details } = await load(tested, (await load(tested, refitPlansOf(tested)))[index].evaluation);
  const model = await loadModelFile(tested, index, details.test);
  return model.lineage.recipe.budget === undefined && !model.outputs && testsMuchWorse(model);
}

/** Gives the final phase what it shares with the tested one, and returns its partitions. */
export async function openFinalPhase(run: RunContext): Promise<{ tasks: CleanTask[]; searchAgain: boolean }> {
  const tested = testedPhase(run);
  const [source, plans, winners, partitions] = await Promise.all([
    load(run, sourceOf(tested)),
    load(run, modelPlansOf(tested)),
    load(run, winnersOf(tested)),
    load(run, partitionsOf(tested)),
  ]);
  // The winners and their thresholds are for one task and one list of classes, which more rows must not change.
  const models = source.recipe.models.map((spec, i) => ({ ...spec, task: plans[i].dataset.task }));
  const settled = plans
    .map(({ dataset }) => dataset.label)
    .filter(({ classes, threshold }) => classes.length > 0 && threshold === undefined)
    .map(({ column, classes }) => ({ column, classes }));
  await saveFirst(run, sourceOf(run), { ...source, recipe: { ...source.recipe, models } });
  const searchAgain = (await Promise.all(plans.map((_, index) => isOutdated(tested, index)))).every(Boolean);
  if (!searchAgain) await saveFirst(run, winnersOf(run), winners);

  const tasks = partitions.map((task): CleanTask => {
    const roles: RoleRule = { ...task.roles, test: { by: 'row', share: 0 }, settled };
    return { ...task, roles, summary: cached('summaries', task.summary, roles) };
  });
  return { tasks, searchAgain };
}
