import { UserError, type Warning } from '../errors.js';
import { contentKey } from '../storage/content-key.js';
import { readDocument, writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';
import { MEBIBYTE } from '../units.js';
import { emptyFile } from './csv/layout.js';
import { withText } from './csv/load-text.js';
import { scanText } from './csv/read-text.js';
import type { DeltaColumn, DeltaTable } from './delta/types.js';
import { containerOf, notATable } from './file-format.js';
import { fileName, listSome } from './names.js';
import { type PlanJob, planText } from './plan-text.js';
import type { ReadOptions } from './read-options.js';
import { isLocal, readRange } from './sources/file-bytes.js';
import { folderValuesOf } from './sources/hive.js';
import type { NamedSql, Partition, PartitionScan, ReadContext, SourceFile } from './types.js';
import { checkTimeZone } from './values/calendar.js';

/** Raise this when a change to the reader makes cached plans wrong. */
const PLAN_VERSION = 5;
const SMALL_FILE_BYTES = 4 * MEBIBYTE;
const SMALL_FILES_AT_ONCE = 16;

async function planAfresh(job: PlanJob, schema?: DeltaColumn[]): Promise<Partition[]> {
  const { file, read, context } = job;
  if (schema) return (await import('./parquet/plan-parquet.js')).planParquet(file, read, context, schema);
  if (file.size === 0) throw emptyFile(file.location);
  const container = containerOf(await readRange(file, { offset: 0, length: 512 }, context), file.location);
  const partitions =
    container === 'parquet'
      ? await (await import('./parquet/plan-parquet.js')).planParquet(file, read, context)
      : await planText(container, job);
  if (partitions[0].names.every((name) => name === null)) {
    const hint = container === 'parquet' ? '' : ', as pandas does with to_json(orient="records")';
    throw notATable(
      file.location,
      'made of nested values only',
      `Flatten it to one plain value a column${hint}`,
    );
  }
  return partitions;
}

/** Null also when the cache has lost some of the text that the plan points to. */
async function cachedPlan(cache: BlobStore, folder: string): Promise<Partition[] | null> {
  const plan = await readDocument<{ partitions: Partition[] }>(cache, `${folder}plan.json`);
  const staged =
    plan?.partitions.flatMap(({ piece }) => (piece.format === 'text' && piece.staged) || []) ?? [];
  const present = new Set(staged.length > 0 ? (await cache.list(folder)).map((blob) => blob.path) : []);
  return plan && staged.every((path) => present.has(path)) ? plan.partitions : null;
}

/** @param schema Of the Delta table that the file belongs to. */
async function planFile(
  file: SourceFile,
  read: ReadOptions,
  context: ReadContext,
  schema?: DeltaColumn[],
): Promise<Partition[]> {
  const key = contentKey(PLAN_VERSION, file, { ...read, version: undefined }, context.partitionBytes, schema);
  const stagingFolder = `cache/files/${key}/`;
  const job = { file, read, context, stagingFolder };
  // The footer of a small local Parquet file is quicker to read than a cached plan.
  if (isLocal(file) && file.size <= MEBIBYTE && /\.parquet$/i.test(file.location))
    return planAfresh(job, schema);

  const cache = context.cache ?? context.store;
  const cached = await cachedPlan(cache, stagingFolder);
  if (cached) return cached;
  const partitions = await planAfresh(job, schema);
  await writeDocument(cache, `${stagingFolder}plan.json`, { partitions });
  return partitions;
}

/** Small files are planned several at a time, and a large one alone, which bounds the memory. */
function inBatches(files: SourceFile[]): SourceFile[][] {
  const batches: SourceFile[][] = [];
  const isSmall = (file: SourceFile): boolean =>
    file.size <= SMALL_FILE_BYTES && !/\.(gz|zip|xlsx)$/i.test(file.location);
  for (const file of files) {
    const last = batches.at(-1);
    if (last && last.length < SMALL_FILES_AT_ONCE && isSmall(last[0]) && isSmall(file)) last.push(file);
    else batches.push([file]);
  }
  return batches;
}

function versionWarnings(tables: DeltaTable[], [file]: SourceFile[], { version }: ReadOptions): Warning[] {
  if (version === undefined) return [];
  const other = tables.find((table) => table.version !== version);
  if (other) throw new Error(`${other.location} was listed without read.version.`);
  const message = `read.version is for Delta tables, and ${fileName(file.location)} is in none, so it is read as it is now.`;
  return tables.length === 0 ? [{ code: 'version-unused', message }] : [];
}

/**
 * Cuts files into partitions. Each file's plan is cached. With `where`, files whose folder values rule them out are
 * left out; `derive` tells which names no longer mean a folder's value.
 */
export async function planPartitions(
  listed: SourceFile[],
  read: ReadOptions,
  context: ReadContext,
  where?: string,
  derive: NamedSql[] = [],
): Promise<Partition[]> {
  checkTimeZone(read.timeZone);
  const tables = listed.flatMap(({ deltaTable }) => deltaTable ?? []);
  const files = listed.filter(({ deltaTable }) => !deltaTable);
  if (files.length === 0 && tables.length > 0) {
    const [{ location, version, warnings }] = tables;
    const remedy = warnings?.[0].message ?? 'Give a table with at least one row.';
    throw new UserError(
      'no-rows',
      `Version ${version} of the Delta table ${location} gives no rows. ${remedy}`,
    );
  }
  const schemas = new Map(tables.map(({ location, columns }) => [location, columns]));
  const schemaOf = ({ delta }: SourceFile): DeltaColumn[] | undefined => delta && schemas.get(delta.table);
  const mayPrune = where !== undefined && files.some((file) => folderValuesOf(file).length > 0);
  const wanted = mayPrune
    ? await (await import('./sql/prune-folders.js')).pruneFolders(files, { where, derive }, read)
    : files;

  const partitions: Partition[] = [];
  const empty: SourceFile[] = [];
  for (const batch of inBatches(wanted)) {
    const plans = await Promise.allSettled(
      batch.map((file) => planFile(file, read, context, schemaOf(file))),
    );
    plans.forEach((plan, index) => {
      if (plan.status === 'fulfilled') partitions.push(...plan.value);
      else if (plan.reason instanceof UserError && plan.reason.code === 'empty-file')
        empty.push(batch[index]);
      else throw plan.reason;
    });
  }
  if (partitions.length === 0) throw emptyFile(empty[0]?.location ?? 'The list of files');
  const noticed = [
    ...tables.flatMap(({ warnings = [] }) => warnings),
    ...versionWarnings(tables, files, read),
  ];
  if (empty.length > 0) {
    const message = `Passed over empty files: ${listSome(empty.map((file) => fileName(file.location)))}.`;
    noticed.push({ code: 'empty-files', message });
  }
  if (noticed.length > 0) partitions[0].warnings = [...(partitions[0].warnings ?? []), ...noticed];
  if (tables.length > 0)
    partitions[0].columnOrder = tables.flatMap(({ columns }) => columns.map(({ name }) => name));
  return partitions;
}

/** Counts the rows of a partition and gathers what each cell says about its column's type. */
export async function scanPartition(
  partition: Partition,
  read: ReadOptions,
  context: ReadContext,
): Promise<PartitionScan> {
  const { file, piece, scan } = partition;
  if (piece.format === 'parquet' || scan) return scan as PartitionScan;
  return withText(file, piece, context, (text) => scanText(text, partition, piece, read));
}
