import { profileTable } from '../../shared/explore/profile-table.js';
import { openTable } from '../../shared/ingest/index.js';
import { recordsOf } from '../../shared/ingest/records.js';
import { planJoins } from '../../shared/joins/plan.js';
import { nextTasks } from '../../shared/joins/schedule.js';
import { runJoinTask } from '../../shared/joins/tasks.js';
import { tableFilesOf } from '../../shared/recipe/join-keys.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { contextAt, folderWith } from '../support/tables.js';

export const csv = (rows: object[]) =>
  [Object.keys(rows[0]), ...rows.map((row) => Object.values(row))]
    .map((cells) => `${cells.join(',')}\n`)
    .join('');

export const joinContext = (folder: string, changes = {}) => ({
  ...contextAt(folder),
  memoryBytes: 2 ** 30,
  seconds: 60,
  ...changes,
});

/** Does a recipe's joins, the last task of each step first, and reads the joined table. Its data is data*.csv. */
export async function joinIn(context: ReturnType<typeof joinContext>, given: object) {
  const recipe = parseRecipe({ data: 'data*.csv', ...('models' in given ? {} : { target: 'y' }), ...given });
  const files = [];
  for (const { name, data, read } of tableFilesOf(recipe))
    files.push({ name, table: await openTable(data, read, context) });
  const plan = await planJoins(recipe, [await openTable(recipe.data, recipe.read ?? {}, context)], files);
  const done = [];
  for (;;) {
    const { tasks, outcomes } = await nextTasks(plan, context);
    for (const task of tasks.toReversed()) await runJoinTask(plan, task, context);
    done.push(...tasks);
    if (tasks.length > 0) continue;
    const { sample } = await profileTable(plan.joined[0], { derive: [] }, context);
    const warnings = [...plan.warnings, ...outcomes.flatMap((outcome) => outcome.warnings)];
    return {
      rows: recordsOf(sample),
      tasks: done,
      outcomes,
      warnings,
      codes: warnings.map(({ code }) => code),
    };
  }
}

export const joinFiles = (files: Record<string, string>, recipe: object, changes = {}) =>
  joinIn(joinContext(folderWith(files), changes), recipe);
