// The start of the phase that `finalFit: all` adds: the same partitions and winners, with no row held out.
import { cached, load, saveFirst } from '../../runtime/artifacts.js';
import { testedPhase, type RunContext } from '../../runtime/tasks.js';
import type { RoleRule } from '../../sampling/split.js';
import { modelPlansOf } from '../artifacts/datasets.js';
import { sourceOf } from '../artifacts/input.js';
import { partitionsOf, type CleanTask } from '../artifacts/partitions.js';
import { winnersOf } from '../artifacts/winners.js';

/** Gives the final phase what it shares with the tested one, and returns its partitions. */
export async function openFinalPhase(run: RunContext): Promise<CleanTask[]> {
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
  await saveFirst(run, winnersOf(run), winners);

  return partitions.map((task) => {
    const roles: RoleRule = { ...task.roles, test: { by: 'row', share: 0 }, settled };
    return { ...task, roles, summary: cached('summaries', task.summary, roles) };
  });
}
