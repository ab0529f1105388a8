// The work of a join, in tasks that each fit a worker's memory.
//
//   a small table    spread x their part -> probe x our partition
//   a large one      spread x their part -> deal x our partition -> match x bucket -> collect x our partition
import { sum } from '../arithmetic.js';
import { readPartition } from '../ingest/index.js';
import { readStored } from '../ingest/stored-columns.js';
import { mapInParallel } from '../storage/in-parallel.js';
import { numbersOf } from '../table/columns.js';
import type { Frame } from '../table/frame.js';
import { bucketBytes, splitIntoBuckets, type Layout } from './buckets.js';
import { readAll, readPiece, store, storeFrame, storePieces, type Pieces } from './cache.js';
import { foundRows, inOurOrder, keepLatest } from './found-rows.js';
import { KeyTable } from './key-table.js';
import { checkForLeak } from './leak-guard.js';
import { agesOf, countMatches, LOW_SHARE } from './match-counts.js';
import { readPart, storeResult } from './named-table.js';
import { rejectionsOf, type Rejections } from './read-whole.js';
import { describeKey, keysIn, namesOf, ourColumns, rowNumbers, theirColumns, together } from './sides.js';
import type { Guard, JoinContext, JoinPlan, PlannedJoin } from './types.js';

/** One of our partitions, by its table in `JoinPlan.joined` and its position there. */
export type Place = [table: number, partition: number];

/** `theirs`, `ours` and `found` are the outputs of the tasks of earlier steps. */
export type JoinStep =
  | { step: 'query' | 'guard' }
  | { step: 'spread'; part: number; layout: Layout }
  | { step: 'probe'; place: Place; theirs: string[]; isStrict: boolean }
  | { step: 'deal'; place: Place; layout: Layout }
  | { step: 'match'; bucket: number; theirs: string[]; ours: string[]; isStrict: boolean }
  | { step: 'collect'; place: Place; found: string[]; piece: number };

/** `output` is stored last, so it tells that the task is done. */
export type JoinTask = JoinStep & { join: number; output: string };

/** One part of their table, by bucket. */
export type SpreadPart = Pieces & Rejections;

export const joinedPath = ({ joined }: JoinPlan, { index }: PlannedJoin, [table, partition]: Place): string =>
  joined[table].partitions[partition].joined?.[index].path as string;

interface Job {
  plan: JoinPlan;
  join: PlannedJoin;
  context: JoinContext;
}

/** Every row of the partition: one that is rejected is left out later, by whoever reads the joined table. */
async function readOurKeys({ plan, join, context }: Job, [table, partition]: Place): Promise<Frame> {
  const ours = plan.joined[table];
  const query = { derive: [], columns: namesOf(ourColumns(join)), keepRejected: true };
  return (await readPartition(ours.partitions[partition], ours, query, context)).frame;
}

async function readBucket({ join, context }: Job, parts: Pieces[], bucket: number): Promise<Frame> {
  context.checkCancelled?.();
  // No hash spreads the copies of one key. They are found here, before they can fill the memory.
  if (sum(parts.map(({ pieces }) => pieces[bucket].length)) > 2 * bucketBytes(context))
    for (const part of parts) (await KeyTable.open(join, await readPiece(context, part, bucket))).close();
  return together(await mapInParallel(parts, (part) => readPiece(context, part, bucket)));
}

/** Stores a partition's joined columns, and then how it matched. */
async function storeJoined(
  job: Job,
  place: Place,
  found: Frame[],
  output: string,
  keys?: Frame,
): Promise<void> {
  const { plan, join, context } = job;
  const { rows } = plan.joined[place[0]].partitions[place[1]];
  const { columns: taken, matches } = inOurOrder(found, rows);
  const columns = taken
    .slice(join.asOf ? 1 : 0)
    .map((column, i) => ({ ...column, name: join.columns[i].name }));
  await storeFrame(context, joinedPath(plan, join, place), { rows, columns });

  const isLow = sum(found.map((part) => part.rows)) < LOW_SHARE * rows;
  const ours = join.asOf || isLow ? (keys ?? (await readOurKeys(job, place))).columns : [];
  const counts = countMatches(matches, join.asOf && agesOf(ours[join.on.length], taken[0]));
  await store(context, output, {
    ...counts,
    unmatched: isLow ? describeKey(ours, matches.indexOf(-1)) : undefined,
  });
}

/** Joins one of our partitions to every bucket in turn. */
async function probe(
  job: Job,
  { place, theirs, isStrict, output }: JoinTask & { step: 'probe' },
): Promise<void> {
  const { join, context } = job;
  const [ours, parts] = await Promise.all([readOurKeys(job, place), readAll<Pieces>(context, theirs)]);
  const ourRows = rowNumbers(ours.rows).values;
  let found: Frame[] = [];
  for (const bucket of parts[0].pieces.keys()) {
    const rows = await readBucket(job, parts, bucket);
    const table = await KeyTable.open(join, rows);
    const matches = await table.match(ours, isStrict).finally(() => table.close());
    found.push(foundRows(join, ourRows, matches, rows));
    if (bucket > 0) found = [keepLatest(together(found), ours.rows)];
  }
  await storeJoined(job, place, found, output, ours);
}

/** Gives what one bucket holds for each of our partitions. Ours are taken some at a time, as one key may have most. */
async function* match(
  job: Job,
  { bucket, theirs, ours, isStrict }: JoinTask & { step: 'match' },
): AsyncGenerator<Frame> {
  const { join, context } = job;
  const rows = await readBucket(job, await readAll<Pieces>(context, theirs), bucket);
  const waiting = await readAll<Pieces>(context, ours);
  const table = await KeyTable.open(join, rows);
  try {
    while (waiting.length > 0) {
      let bytes = 0;
      const last = waiting.findIndex(
        ({ pieces }) => (bytes += pieces[bucket].length) >= bucketBytes(context),
      );
      const batch = waiting.splice(0, last < 0 ? waiting.length : last + 1);
      const pieces = await mapInParallel(batch, (part) => readPiece(context, part, bucket));
      const matches = await table.match(
        together(pieces.map((piece) => ({ ...piece, columns: keysIn(join, piece) }))),
        isStrict,
      );
      let first = 0;
      for (const { rows: count, columns } of pieces) {
        yield foundRows(
          join,
          numbersOf(columns[columns.length - 1]),
          matches.subarray(first, first + count),
          rows,
        );
        first += count;
      }
    }
  } finally {
    table.close();
  }
}

export async function runJoinTask(plan: JoinPlan, task: JoinTask, context: JoinContext): Promise<void> {
  const join = plan.joins[task.join];
  const job = { plan, join, context };
  const { output } = task;
  switch (task.step) {
    case 'query':
      return storeResult(join.source, context);
    case 'guard':
      return store(context, output, await checkForLeak(join, join.guard as Guard, context));
    case 'spread': {
      const part = await readPart(join.source, task.part, theirColumns(join), context);
      const pieces = await storePieces(context, output, splitIntoBuckets(join, part.frame, task.layout));
      return store(context, output, { ...pieces, ...rejectionsOf(part) } satisfies SpreadPart);
    }
    case 'probe':
      return probe(job, task);
    case 'deal': {
      const { rows, columns } = await readOurKeys(job, task.place);
      const buckets = splitIntoBuckets(join, { rows, columns: [...columns, rowNumbers(rows)] }, task.layout);
      return store(context, output, await storePieces(context, output, buckets));
    }
    case 'match':
      return store(context, output, await storePieces(context, output, match(job, task)));
    case 'collect': {
      const read = async (path: string): Promise<Frame> =>
        readPiece(context, await readStored<Pieces>(context, path), task.piece);
      return storeJoined(job, task.place, await mapInParallel(task.found, read), output);
    }
  }
}
