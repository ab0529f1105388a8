import {
  batchPaths,
  failBatch,
  finishBatch,
  isCurrent,
  notePaths,
  requireBatch,
  type BatchRecord,
} from '../../batch/record.js';
import { UserError } from '../../errors.js';
import { listFiles, planPartitions, scanPartition, settleTable } from '../../ingest/index.js';
import type { ReadOptions } from '../../ingest/read-options.js';
import type { DataAccess, Partition, PartitionScan, ReadContext } from '../../ingest/types.js';
import type { PublishedModel } from '../../model/model-file.js';
import { BatchRecorder, withKeys, type KeyedPartition } from '../../monitor/batch-recorder.js';
import { readMonitorSetup, type MonitorSetup } from '../../monitor/setup.js';
import { appReadContext } from '../../runs/inputs.js';
import type { RunFailure } from '../../runs/types.js';
import { load, loadOnce, save, saveFirst, type Artifact } from '../../runtime/artifacts.js';
import type { ActivityContext } from '../../runtime/context.js';
import { waitForPrune } from '../../runtime/prune-lease.js';
import { readLookups, withLookups, type Lookups } from '../../scoring/fresh-tables.js';
import { modelCacheOf } from '../../scoring/model-cache.js';
import { encodeOutput } from '../../scoring/output.js';
import { planScoring, scoringReadOptions, type ScoringPlan } from '../../scoring/plan.js';
import { scorePartition } from '../../scoring/score-partition.js';
import { Summarizer } from '../../scoring/summary.js';
import { readDocument, writeDocument } from '../../storage/documents.js';
import { mapInParallel } from '../../storage/in-parallel.js';
import type { Frame } from '../../table/frame.js';

interface BatchInput {
  batchId: string;
}
type PartitionInput = BatchInput & { index: number };

interface Layout {
  partitions: Partition[];
  read: ReadOptions;
  /** The positions of the partitions that still have to be scanned. */
  unscanned: number[];
}

const layoutOf = (batchId: string): Artifact<Layout> => `${batchPaths(batchId).work}layout`;
const lookupsOf = (batchId: string): Artifact<Lookups> => `${batchPaths(batchId).work}lookups`;
const planOf = (batchId: string): Artifact<ScoringPlan> => `${batchPaths(batchId).work}plan`;
const scanOf = (batchId: string, index: number): Artifact<PartitionScan> =>
  `${batchPaths(batchId).work}scans/${index}`;
const partOf = (batchId: string, index: number): Artifact<KeyedPartition> =>
  `${batchPaths(batchId).work}parts/${index}`;

async function readContextOf(batchId: string, context: ActivityContext): Promise<ReadContext> {
  const secrets = await readDocument<Pick<DataAccess, 'sasTokens'>>(
    context.store,
    batchPaths(batchId).secrets,
  );
  return appReadContext(context, secrets?.sasTokens);
}

/** The batch's model, with any fresher tables. They are read once, so that every partition joins the same rows. */
async function modelOf(
  { batchId, model: name, version, tables }: BatchRecord,
  context: ActivityContext,
): Promise<PublishedModel> {
  const model = await modelCacheOf(context.store).get({ name, selector: version });
  if (!tables) return model;
  const artifact = lookupsOf(batchId);
  const lookups = (await context.store.stat(artifact))
    ? await load(context, artifact)
    : await saveFirst(
        context,
        artifact,
        await readLookups(model, tables, await readContextOf(batchId, context)),
      );
  return { ...withLookups(model, lookups), version };
}

async function openBatch(
  batchId: string,
  context: ActivityContext,
): Promise<{ batch: BatchRecord; model: PublishedModel }> {
  const batch = await requireBatch(context.store, batchId);
  return { batch, model: await modelOf(batch, context) };
}

/** Null when nothing is monitored. */
async function monitorOf(
  { store, settings }: ActivityContext,
  { name }: PublishedModel,
): Promise<MonitorSetup | null> {
  return settings.monitorSeconds === 0 ? null : readMonitorSetup(store, name);
}

/** Lists the files and cuts them into partitions. Returns how many need a scan. */
export async function listBatchFiles(
  { batchId }: BatchInput,
  context: ActivityContext,
): Promise<{ count: number }> {
  await waitForPrune(context.store);
  const { batch, model } = await openBatch(batchId, context);
  const reading = await readContextOf(batchId, context);
  const read = scoringReadOptions(model, batch.read);
  const partitions = await planPartitions(await listFiles(batch.data, reading, read), read, reading);
  const unscanned = [...partitions.keys()].filter((index) => !partitions[index].scan);
  const layout = await saveFirst(context, layoutOf(batchId), { partitions, read, unscanned });
  return { count: layout.unscanned.length };
}

export async function scanBatchPartition(
  { batchId, index }: PartitionInput,
  context: ActivityContext,
): Promise<object> {
  const { partitions, read, unscanned } = await load(context, layoutOf(batchId));
  const scan = await scanPartition(partitions[unscanned[index]], read, await readContextOf(batchId, context));
  await save(context, scanOf(batchId, unscanned[index]), scan);
  return {};
}

/** Settles the schema and checks it against the model. Returns the number of partitions to score. */
export async function planBatch(
  { batchId }: BatchInput,
  context: ActivityContext,
): Promise<{ count: number }> {
  const { batch, model } = await openBatch(batchId, context);
  const { partitions, read } = await load(context, layoutOf(batchId));
  const scans = await mapInParallel(
    partitions,
    async ({ scan }, index) => scan ?? (await loadOnce(context, scanOf(batchId, index))).value,
  );
  const plan = await planScoring(model, () => settleTable(partitions, scans, read), batch);
  await save(context, planOf(batchId), plan);
  return { count: plan.table.partitions.length };
}

export async function scoreBatchPartition(
  { batchId, index }: PartitionInput,
  context: ActivityContext,
): Promise<object> {
  const { model } = await openBatch(batchId, context);
  const plan = await load(context, planOf(batchId));
  const reading = await readContextOf(batchId, context);
  const scored = await scorePartition(model, plan, index, reading);
  const key = (await monitorOf(context, model))?.key;
  const part = key === undefined ? scored : await withKeys(scored, key, plan, index, reading);
  await save(context, partOf(batchId, index), part);
  return {};
}

/** Streams the scored partitions, in order, into one file, and writes the summary beside it. */
export async function completeBatch({ batchId }: BatchInput, context: ActivityContext): Promise<object> {
  const { store } = context;
  const batch = await requireBatch(store, batchId);
  if (batch.status !== 'running') return finishBatch(store, batchId, batch).then(() => ({}));

  const model = await modelOf(batch, context);
  const plan = await load(context, planOf(batchId));
  const summarizer = new Summarizer(model, plan);
  const setup = await monitorOf(context, model);
  const recorder = setup && new BatchRecorder(model, setup);
  const readPart = async (index: number): Promise<KeyedPartition> =>
    (await loadOnce(context, partOf(batchId, index))).value;
  async function* frames(): AsyncGenerator<Frame> {
    for (const index of plan.table.partitions.keys()) {
      const part = await readPart(index);
      summarizer.add(part);
      recorder?.add(part, index);
      yield part.frame;
    }
    // Checked last, just before the output replaces what may be a newer upload's.
    if (!(await isCurrent(store, batch)))
      throw new UserError('superseded', `${batch.data[0]} was replaced or deleted.`);
  }
  await store.writeStream(batch.output, encodeOutput(batch.format, plan.outputs, frames()));

  const summary = summarizer.result();
  if (recorder) summary.warnings.push(...(await recorder.save(store, batch, readPart)));
  const notes = notePaths(batch.output);
  await store.delete(notes.error);
  await writeDocument(store, notes.summary, summary);
  await finishBatch(store, batchId, { status: 'succeeded', summary });
  return {};
}

/** Records why a batch stopped short, and leaves a note where its output would have been. */
export async function endBatch(
  { batchId, failure }: BatchInput & { failure: RunFailure },
  { store }: ActivityContext,
): Promise<object> {
  await failBatch(store, batchId, failure);
  return {};
}
