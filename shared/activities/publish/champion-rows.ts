import { UserError } from '../../errors.js';
import { sourcesOf, type DerivedTable } from '../../features/derivation.js';
import { columnsOf } from '../../features/encode.js';
import { readPartition } from '../../ingest/index.js';
import { carriedJoins } from '../../joins/carried.js';
import type { ModelFile } from '../../model/model-file.js';
import { readContextOf } from '../../runtime/read-context.js';
import type { RunContext } from '../../runtime/tasks.js';
import { rowHashes, type CleanRows } from '../../sampling/split.js';
import { deriveRows } from '../../scoring/derive-rows.js';
import { contentKey } from '../../storage/content-key.js';
import { findColumn, type ColumnSpec, type Frame } from '../../table/frame.js';
import { takeCells, takeRows } from '../../table/select-rows.js';
import type { CleanTask } from '../artifacts/partitions.js';

/** A cleaned partition's rows as the champion sees them. */
export interface ChampionRows {
  /** Its inputs, through its own derived columns. */
  frame: Frame;
  /** The hashes that these rows had, or would have had, in the champion's run. */
  place: Uint32Array;
}

const isNumber = ({ type }: ColumnSpec): boolean => type === 'integer' || type === 'number';

/** The table's columns with the champion's types. Whole numbers that have since gained decimals are fine. */
function typedFor(champion: ModelFile, columns: ColumnSpec[]): ColumnSpec[] {
  const absent = champion.inputs.filter(({ name }) => !findColumn(columns, name));
  if (absent.length > 0) {
    const names = absent.map(({ name }) => JSON.stringify(name)).join(', ');
    throw new UserError('missing-column', `it needs ${names}, which the new data lacks`);
  }
  return columns.map((column) => {
    const input = findColumn(champion.inputs, column.name);
    return !input || (input.type === 'integer' && isNumber(column))
      ? column
      : { ...column, type: input.type };
  });
}

/** True in the usual case, where the run has already computed the champion's columns just as the champion would. */
function isCleanedAlike(
  champion: ModelFile,
  task: CleanTask,
  derived: DerivedTable,
  columns: string[],
): boolean {
  const { inputs, derive } = sourcesOf(derived, columns);
  const meaning = (
    seed: number,
    { inputs, derive, read }: Pick<ModelFile, 'inputs' | 'derive' | 'read'>,
  ): string =>
    contentKey(seed, Object.fromEntries(inputs.map(({ name, type }) => [name, type])), derive, read.timeZone);
  return (
    columns.every((column) => task.query.columns.includes(column)) &&
    meaning(task.seed, { inputs, derive, read: task.schema.read }) ===
      meaning(champion.lineage.recipe.seed, champion)
  );
}

/** Throws `UserError`, with a clause for a message, when the champion cannot read the partition. */
export async function readChampionRows(
  run: RunContext,
  champion: ModelFile,
  { task, clean, derived }: { task: CleanTask; clean: CleanRows; derived: DerivedTable },
): Promise<ChampionRows> {
  const columns = [...new Set(champion.features.flatMap(columnsOf))];
  // It is judged with the lookups that it carries, as it is used.
  const joins = carriedJoins(champion).length > 0;
  if (!joins && isCleanedAlike(champion, task, derived, columns))
    return { frame: clean.frame, place: clean.hashes };

  // How the file is spelled is for the new recipe to say; what its values mean is for the champion.
  const read = { ...task.schema.read, timeZone: champion.read.timeZone };
  const table = { columns: typedFor(champion, task.schema.columns), read };
  const query = joins
    ? { derive: [], columns: champion.inputs.map(({ name }) => name), keepRejected: true }
    : { derive: champion.derive, columns, keepRejected: true };
  const { frame, rowNumbers, fileSalt, counts } = await readPartition(
    task.partition,
    table,
    query,
    await readContextOf(run),
  );
  if (2 * counts.rejected > counts.read) {
    throw new UserError('unreadable-rows', 'the types of its columns no longer fit the data');
  }

  // The cleaned rows are some of these, in the same order; sampling with replacement may repeat one.
  const hashes = rowHashes(task.seed, fileSalt, rowNumbers);
  let row = 0;
  const matches = clean.hashes.map((hash) => {
    while (row < frame.rows && hashes[row] !== hash) row++;
    return row;
  });
  if (row === frame.rows && matches.length > 0) {
    throw new UserError('file-changed', `${task.partition.file.location} changed during the run`);
  }
  const { seed } = champion.lineage.recipe;
  const place = rowHashes(seed, fileSalt, takeCells(rowNumbers, matches));
  const kept = takeRows(frame, matches);
  return { frame: joins ? await deriveRows(champion, kept) : kept, place };
}
