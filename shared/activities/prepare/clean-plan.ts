import { sourcesOf } from '../../features/derivation.js';
import { columnNamed, numbersOf } from '../../table/columns.js';
import { cutPoints } from '../../metrics/distribution.js';
import type { RoleRule, TestRule } from '../../sampling/split.js';
import { statsOf, type TrainingStats } from '../../table/training-stats.js';
import { findColumn } from '../../table/frame.js';
import type { Table } from '../../ingest/types.js';
import { recipeFault } from '../../recipe/fault.js';
import type { Recipe } from '../../recipe/schema.js';
import { splitValidation } from '../../recipe/validation.js';
import { DAY_MILLISECONDS } from '../../units.js';
import { cached, loadOrMake, saveFirst, stillToMake, type Artifact } from '../../runtime/artifacts.js';
import { ofRun, planner, type Batch, type RunContext } from '../../runtime/tasks.js';
import { outputsOf, type CleanTask } from './clean.js';
import { settleSource, sourceOf, type Source } from './source.js';
import { mergeSummaries } from './summaries.js';

const DEFAULT_TEST_SHARE = 0.25;

/** Every partition of the run, in the order of the rows, with the rule that splits it. */
export const partitionsOf = (run: RunContext): Artifact<CleanTask[]> => ofRun(run, 'partitions');

/** The sample holds as many rows as fit in so many cells, up to a limit. */
const SAMPLE = { cells: 2 ** 23, rows: 2 ** 16 };

function cleanTasks(
  { recipe, table, testTable, query, models, derived }: Source,
  rule: RoleRule,
): CleanTask[] {
  const shared = {
    ...{ query, seed: recipe.seed, sample: recipe.sample },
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

/** The test split, unless it goes by time. */
function testRuleOf({ recipe }: Source): TestRule | null {
  const { split, seed } = recipe;
  if (split?.testWhere !== undefined) return { by: 'flag' };
  const share = split?.testData === undefined ? (split?.test ?? DEFAULT_TEST_SHARE) : 0;
  const follows = splitValidation(recipe);
  if (!follows || share === 0) return { by: 'row', share };
  return follows.by === 'group' ? { by: 'group', share, column: follows.column, seed } : null;
}

function windowOf(stats: TrainingStats, { column, days }: NonNullable<Recipe['window']>): RoleRule['window'] {
  const { present, max } = statsOf(stats, column);
  if (present > 0) return { column, after: max - days * DAY_MILLISECONDS };
  throw recipeFault(
    ['window', 'column'],
    `"${column}" is empty on every row that has a target. Name a column that holds their dates.`,
  );
}

/** Finds the start of the window and of the test period, from a first pass in which every row counts as training. */
function settleTimes(
  run: RunContext,
  source: Source,
  survey: CleanTask[],
  targets: string[],
): Promise<RoleRule> {
  const { window: days, split } = source.recipe;
  const follows = splitValidation(source.recipe);
  const artifact = cached<RoleRule>(
    'times',
    survey.map(({ summary }) => summary),
    days,
    split,
    follows,
  );
  return loadOrMake(run, artifact, async () => {
    const { stats } = await mergeSummaries(run, survey);
    const window = days && windowOf(stats, days);
    const test = testRuleOf(source);
    if (test || !follows) return { targets, window, test: test ?? { by: 'row', share: 0 } };

    const ages = window && numbersOf(columnNamed(stats.sample, window.column));
    const times = numbersOf(columnNamed(stats.sample, follows.column)).filter(
      (_, row) => !ages || ages[row] > window.after,
    );
    const [after = Infinity] = cutPoints(times, [1 - (split?.test ?? DEFAULT_TEST_SHARE)]);
    return { targets, window, test: { by: 'time', column: follows.column, after } };
  });
}

async function batchOf(run: RunContext, tasks: CleanTask[]): Promise<Batch<CleanTask>> {
  const missing = await stillToMake(run, tasks, outputsOf);
  return { stage: 'clean', tasks: missing, reused: tasks.length - missing.length };
}

/** Settles the schema, checks the recipe against it, and lists the partitions that are not cleaned yet. */
export const planCleaning = planner<CleanTask>('plan', 'Settle the schema', async (run) => {
  const source = await loadOrMake(run, sourceOf(run), () => settleSource(run));
  const targets = [...new Set(source.models.map(({ target }) => target))].sort();
  const test = testRuleOf(source);
  let rule = test && !source.recipe.window ? { targets, test } : null;
  if (!rule) {
    const survey = cleanTasks(source, { targets, test: { by: 'row', share: 0 } });
    const batch = await batchOf(run, survey);
    if (batch.tasks.length > 0) return { ...batch, more: true };
    rule = await settleTimes(run, source, survey, targets);
  }
  return batchOf(run, await saveFirst(run, partitionsOf(run), cleanTasks(source, rule)));
});
