// Reads one of a recipe's tables in parts: the partitions of its files, or the pages of its query's stored result.
import duckdb from '@duckdb/node-bindings';
import type { Warning } from '../errors.js';
import { readPartition } from '../ingest/index.js';
import { requireColumn } from '../ingest/names.js';
import { toVector } from '../ingest/sql/column-types.js';
import { selectFrame } from '../ingest/sql/read-vectors.js';
import { readStored } from '../ingest/stored-columns.js';
import type { PartitionRows, ReadContext } from '../ingest/types.js';
import { doubleQuoted } from '../quoting.js';
import type { ColumnSpec, Frame } from '../table/frame.js';
import { pathOf, readPiece, store, storePieces, undone, type Pieces } from './cache.js';
import { readWhole } from './read-whole.js';
import { namesOf } from './sides.js';
import { withSources } from './source-database.js';
import type { JoinContext, NamedTable } from './types.js';

const PAGE_CELLS = 2 ** 21;

type TablePart = Pick<PartitionRows, 'frame' | 'counts' | 'rejected'>;

export const resultPath = ({ key }: NamedTable): string => pathOf('query', key);

/** Runs a table's query and stores its result. */
export async function storeResult(table: NamedTable, context: JoinContext): Promise<void> {
  if (!('sources' in table)) return;
  const { name, columns, sources } = table;
  const pages = await withSources(name, sources, context, async (connection) => {
    const vectors = columns.map(({ type }, i) => `${toVector(`#${i + 1}`, type)} AS c${i}`);
    const select = `SELECT ${vectors.join(', ')} FROM ${doubleQuoted(name)}`;
    await duckdb.query(connection, `CREATE TABLE "-result" AS ${select}`);
    const size = Math.ceil(PAGE_CELLS / columns.length);
    async function* read(): AsyncGenerator<Frame> {
      for (let first = 0, rows = size; rows === size; first += size) {
        const range = `rowid >= ${first} AND rowid < ${first + size}`;
        const page = await selectFrame(connection, `SELECT * FROM "-result" WHERE ${range}`, columns);
        rows = page.rows;
        yield page;
      }
    }
    return storePieces(context, resultPath(table), read());
  });
  await store(context, resultPath(table), pages);
}

/** The rows of each part, of which there is at least one. A query's result must have been stored. */
export async function partSizes(table: NamedTable, context: ReadContext): Promise<number[]> {
  const parts =
    'files' in table ? table.files.partitions : (await readStored<Pieces>(context, resultPath(table))).pieces;
  return parts.map(({ rows }) => rows);
}

export async function readPart(
  table: NamedTable,
  part: number,
  columns: ColumnSpec[],
  context: ReadContext,
): Promise<TablePart> {
  if ('files' in table) {
    const query = { derive: [], columns: namesOf(columns) };
    return readPartition(table.files.partitions[part], table.files, query, context);
  }
  const page = await readPiece(context, await readStored<Pieces>(context, resultPath(table)), part);
  return {
    frame: { rows: page.rows, columns: columns.map(({ name }) => requireColumn(page.columns, name)) },
    counts: { read: page.rows, rejected: 0, filtered: 0 },
    rejected: [],
  };
}

/** Every part in turn, after running the table's query if no join has. */
export async function* readNamed(
  table: NamedTable,
  columns: ColumnSpec[],
  context: JoinContext,
  warnings: Warning[],
): AsyncGenerator<Frame> {
  if ('files' in table)
    return yield* readWhole({ name: table.name, table: table.files }, columns, context, warnings);
  if ((await undone(context, [{ output: resultPath(table) }])).length > 0) await storeResult(table, context);
  for (const part of (await partSizes(table, context)).keys())
    yield (await readPart(table, part, columns, context)).frame;
}
