import { sourcesOf } from '../../features/derivation.js';
import type { Table } from '../../ingest/types.js';
import { splitValidation } from '../../recipe/validation.js';
import { cached, load, loadOrMake, saveFirst, stillToMake, type Artifact } from '../../runtime/artifacts.js';
import { planner, singleTask, type RunContext, type TaskList } from '../../runtime/tasks.js';
import type { RoleRule } from '../../sampling/split.js';
import { findColumn } from '../../table/frame.js';
import { sourceOf, type Source } from '../artifacts/input.js';
import { outputsOf, partitionsOf, splitWarningsOf, type CleanTask } from '../artifacts/partitions.js';
import { openFinalPhase } from './final-phase.js';
import { ruleFromSurvey, ruleWithoutTimes, surveyRule, type Surveyed } from './roles.js';
import { mergeSummaries } from './summaries.js';

/** The sample holds as many rows as fit in so many cells, up to a limit. */
const SAMPLE = { cells: 2 ** 23, rows: 2 ** 16 };

function cleanTasks(
  { recipe, table, testTable, query, models, derived }: Source,
  rule: RoleRule,
): CleanTask[] {
  const shared = {
    query,
    seed: recipe.seed,
    sample: recipe.sample,
    labels: models.map(({ target }, i) => ({ column: target, threshold: recipe.models[i].threshold })),
    sampleRows: Math.min(SAMPLE.rows, Math.floor(SAMPLE.cells / derived.columns.length)),
  };
  // A new file that adds or retypes a column that nothing reads must not cost the old files their cached rows.
  const { inputs } = sourcesOf(derived, [...query.columns, ...derived.conditionReads]);
  const tasksOf = ({ partitions, columns, read }: Table, roles: RoleRule): CleanTask[] => {
    const schema = { columns, read };
    const used = columns.filter(({ name }) => findColumn(inputs, name));
    const schemaKey = cached('clean', used, read, query, recipe.seed, recipe.sample);
    return partitions.map((partition) => {
      const rows: CleanTask['rows'] = cached('clean', schemaKey, partition);
      return {
        ...shared,
        partition,
        schema,
        roles,
        rows,
        summary: cached('summaries', rows, roles, shared.labels, shared.sampleRows),
      };
    });
  };
  const allTest: RoleRule = { targets: rule.targets, test: { by: 'row', share: 1 } };
  return [...tasksOf(table, rule), ...(testTable ? tasksOf(testTable, allTest) : [])];
}

async function stillToClean(run: RunContext, tasks: CleanTask[]): Promise<TaskList<CleanTask>> {
  const missing = await stillToMake(run, tasks, outputsOf);
  return { stage: 'clean', tasks: missing, reused: tasks.length - missing.length };
}

function surveyOf(source: Source): Artifact<Surveyed> {
  const { window, split, duplicates, finalFit } = source.recipe;
  const summaries = cleanTasks(source, surveyRule(source)).map(({ summary }) => summary);
  const copies = duplicates === 'together' && source.models;
  return cached('surveys', summaries, window, split, splitValidation(source.recipe), copies, finalFit);
}

/** Lists the partitions that have not been surveyed yet. */
export const planSurvey = planner<CleanTask>('plan', 'Plan the survey', async (run) => {
  const source = await load(run, sourceOf(run));
  return stillToClean(run, cleanTasks(source, surveyRule(source)));
});

/** Finds the start of the window and of the test period, and the columns in which copies agree. */
export const settleTimes = singleTask('plan', 'Settle the times', async (run) => {
  const source = await load(run, sourceOf(run));
  const { warnings } = await loadOrMake(run, surveyOf(source), async () => {
    const { stats } = await mergeSummaries(run, cleanTasks(source, surveyRule(source)));
    return ruleFromSurvey(source, stats);
  });
  await saveFirst(run, splitWarningsOf(run), warnings);
  return {};
});

async function splitPartitions(run: RunContext): Promise<CleanTask[]> {
  const source = await load(run, sourceOf(run));
  return cleanTasks(source, ruleWithoutTimes(source) ?? (await load(run, surveyOf(source))).rule);
}

/** Lists the partitions that are not cleaned and split yet. */
export const planCleaning = planner<CleanTask>('plan', 'Plan the cleaning', async (run) => {
  const { tasks, searchAgain } =
    run.phase === 'final'
      ? await openFinalPhase(run)
      : { tasks: await splitPartitions(run), searchAgain: false };
  return { ...(await stillToClean(run, await saveFirst(run, partitionsOf(run), tasks))), searchAgain };
});
