// Finds the next tasks of a plan from what is stored. It keeps no state, so a run that was killed goes on where it was.
import { sum } from '../arithmetic.js';
import type { Warning } from '../errors.js';
import { readStored } from '../ingest/stored-columns.js';
import { findColumn } from '../table/frame.js';
import { bucketBytes, type Layout } from './buckets.js';
import { pathOf, readAll, undone } from './cache.js';
import type { Verdict } from './leak-guard.js';
import { addCounts, fewMatches, trainedOn, type MatchCounts } from './match-counts.js';
import { partSizes, resultPath } from './named-table.js';
import { checkRejections } from './read-whole.js';
import { namesOf, ourColumns, theirColumns } from './sides.js';
import {
  joinedPath,
  runJoinTask,
  type JoinStep,
  type JoinTask,
  type Place,
  type SpreadPart,
} from './tasks.js';
import type { JoinContext, JoinOutcome, JoinPlan, PlannedJoin } from './types.js';

const MAX_BUCKETS = 4096;
/** A guess, which the stored size then corrects. */
const TEXT_CELL_BYTES = 16;
/** One more try for a wrong guess at the size, and one for too few keys. */
const LAYOUT_TRIES = 3;

type Work = JoinStep & { output: string };
/** Yields the tasks of one step, and goes on only if they are all done. */
type Steps<Result> = AsyncGenerator<Work[], Result, undefined>;

const outputsOf = (tasks: Work[]): string[] => tasks.map(({ output }) => output);

function bucketsFor(bytes: number, context: JoinContext): number {
  return Math.min(MAX_BUCKETS, Math.max(1, Math.ceil(bytes / bucketBytes(context))));
}

/** Cuts their table into buckets, and again if one came out too large. */
async function* spread(
  join: PlannedJoin,
  context: JoinContext,
): Steps<{ layout: Layout; theirs: string[]; parts: SpreadPart[] }> {
  const sizes = await partSizes(join.source, context);
  const columns = theirColumns(join);
  const rowBytes = sum(columns.map(({ type }) => (type === 'text' ? TEXT_CELL_BYTES : 8)));
  let layout = { buckets: bucketsFor(rowBytes * sum(sizes), context), byTime: join.on.length === 0 };
  for (let attempt = 1; ; attempt++) {
    const key = pathOf('spread', join.source.key, columns, join.on.length, Boolean(join.asOf), layout);
    const tasks = sizes.map((_, part): Work => ({ step: 'spread', part, layout, output: pathOf(key, part) }));
    yield tasks;
    const theirs = outputsOf(tasks);
    const parts = await readAll<SpreadPart>(context, theirs);
    const bytes = parts[0].pieces.map((_, bucket) => sum(parts.map(({ pieces }) => pieces[bucket].length)));
    const largest = Math.max(...bytes);
    if (largest <= 2 * bucketBytes(context) || attempt === LAYOUT_TRIES) return { layout, theirs, parts };
    const isSkewed = largest > (1.5 * sum(bytes)) / layout.buckets;
    layout = {
      buckets: Math.max(layout.buckets, bucketsFor(sum(bytes), context)),
      byTime: layout.byTime || (isSkewed && join.asOf !== undefined),
    };
  }
}

function labelWarnings({ table, asOf, guard }: PlannedJoin, { readsLabels, isStrict }: Verdict): Warning[] {
  const warnings = [];
  if (isStrict) {
    const message = `The rows of ${table} hold labels of their own "${asOf?.theirs.name}", so each row is joined to the latest one before its time, not at it.`;
    warnings.push({ code: 'joined-strictly', message });
  }
  if (readsLabels && guard?.mixesTimes) {
    const message = `${table} is computed from earlier labels, and test rows are drawn from all times, so their labels reach the features of training rows. Set validation: { by: time, column: ${asOf?.ours.name} }.`;
    warnings.push({ code: 'lags-across-split', message });
  }
  return warnings;
}

async function* stepsOf(plan: JoinPlan, join: PlannedJoin, context: JoinContext): Steps<JoinOutcome> {
  const query: Work[] = 'sources' in join.source ? [{ step: 'query', output: resultPath(join.source) }] : [];
  const guard: Work[] = join.guard ? [{ step: 'guard', output: pathOf('guard', join.key) }] : [];
  yield [...query, ...guard];
  const verdict = join.guard
    ? await readStored<Verdict>(context, guard[0].output)
    : { readsLabels: false, isStrict: false };
  const { isStrict } = verdict;
  const { layout, theirs, parts } = yield* spread(join, context);
  const rejected =
    'files' in join.source ? checkRejections({ name: join.table, table: join.source.files }, parts) : [];

  const partitions = plan.joined
    .flatMap((table, i) => table.partitions.map((_, j): Place => [i, j]))
    .map((place) => ({ place, output: `${joinedPath(plan, join, place)}.counts` }));
  const pending = await undone(context, partitions);
  if (layout.buckets === 1 || layout.byTime) {
    yield pending.map((partition) => ({ ...partition, step: 'probe', theirs, isStrict }));
  } else if (pending.length > 0) {
    const dealt = pending.map(({ place, output }): Work => ({
      step: 'deal',
      place,
      layout,
      output: pathOf('deal', output, layout),
    }));
    yield dealt;
    const ours = outputsOf(dealt);
    const key = pathOf('match', ours);
    const matched = parts[0].pieces.map((_, bucket): Work => ({
      step: 'match',
      bucket,
      theirs,
      ours,
      isStrict,
      output: pathOf(key, bucket),
    }));
    yield matched;
    const found = outputsOf(matched);
    yield pending.map((partition, piece) => ({ ...partition, step: 'collect', found, piece }));
  }

  const counts = addCounts(
    await readAll<MatchCounts>(
      context,
      partitions.map(({ output }) => output),
    ),
  );
  return {
    result: { table: join.table, columns: namesOf(join.columns), rows: counts.rows, matched: counts.matched },
    warnings: [...rejected, ...labelWarnings(join, verdict), ...fewMatches(join, counts)],
    trained: trainedOn(counts),
    isStrict,
    theirs,
  };
}

/** The tasks that can run now, side by side. When there are none, every join has its outcome. */
export async function nextTasks(
  plan: JoinPlan,
  context: JoinContext,
): Promise<{ tasks: JoinTask[]; outcomes: JoinOutcome[] }> {
  const tasks = new Map<string, JoinTask>();
  const outcomes: JoinOutcome[] = [];
  for (const join of plan.joins) {
    const unfinished = plan.joins
      .slice(0, join.index)
      .flatMap(({ index, columns }) => (outcomes[index] ? [] : columns));
    if (ourColumns(join).some(({ name }) => findColumn(unfinished, name))) continue;
    const steps = stepsOf(plan, join, context);
    let step = await steps.next();
    for (; !step.done; step = await steps.next()) {
      const missing = await undone(context, step.value);
      for (const task of missing) tasks.set(task.output, { ...task, join: join.index });
      if (missing.length > 0) break;
    }
    if (step.done) outcomes[join.index] = step.value;
  }
  return { tasks: [...tasks.values()], outcomes };
}

/** Does all the tasks of a plan on this thread. */
export async function runJoins(plan: JoinPlan, context: JoinContext): Promise<JoinOutcome[]> {
  for (;;) {
    const { tasks, outcomes } = await nextTasks(plan, context);
    if (tasks.length === 0) return outcomes;
    for (const task of tasks) await runJoinTask(plan, task, context);
  }
}
