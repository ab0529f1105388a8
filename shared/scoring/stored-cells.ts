// Reads Parquet columns as the bytes that they are, so that they can be written out again unchanged.
import duckdb, { type Connection } from '@duckdb/node-bindings';
import { CompressionCodecs, Encodings } from 'hyparquet/src/constants.js';
import { remainingRows } from '../ingest/delta/deletions.js';
import type { Footer } from '../ingest/parquet/footer.js';
import { unreadableParquet, withLocalCopy } from '../ingest/parquet/local-copy.js';
import { storedRows } from '../ingest/parquet/stored-sql.js';
import { withConnection } from '../ingest/sql/database.js';
import { selectFrame } from '../ingest/sql/read-vectors.js';
import type { ParquetPiece, ReadContext, SourceFile, StoredType } from '../ingest/types.js';
import { takeCells } from '../table/select-rows.js';
import { footerBytes, type StoredColumn } from './parquet-output.js';
import { isText, schemaFields, widthOf } from './stored-types.js';
import type { ThriftStruct } from './thrift.js';

interface Wanted {
  position: number;
  stored: StoredType;
}

const INT96_BYTES = 12;

function bareType(stored: StoredType): StoredType {
  if (stored.type === 'INT96') return { type: 'FIXED_LEN_BYTE_ARRAY', type_length: INT96_BYTES };
  return {
    type: stored.type,
    type_length: stored.type_length,
    converted_type: isText(stored) ? 'UTF8' : undefined,
  };
}

/**
 * A footer for the same pages that lists only the wanted columns, without their annotations. DuckDB would turn each
 * annotated type into one of its own, and some of those hold less, such as microseconds for zoned nanoseconds.
 */
function bareFooter({ columns, groupRows, metadata }: Footer, wanted: Wanted[]): Uint8Array {
  const elements = wanted.map(({ position, stored }, index) => ({
    ...schemaFields(bareType(stored)),
    3: columns[position].element.repetition_type === 'REQUIRED' ? 0 : 1,
    4: `c${index}`,
  }));
  const groups = groupRows.map((rows, group) => {
    const chunks = wanted.map(({ position, stored }, index) => {
      const chunk = columns[position].chunks[group];
      const described: ThriftStruct = {
        1: schemaFields(bareType(stored))[1],
        2: chunk.encodings.map((encoding) => Encodings.indexOf(encoding)),
        3: [`c${index}`],
        4: CompressionCodecs.indexOf(chunk.codec),
        5: chunk.num_values,
        6: chunk.total_uncompressed_size,
        7: chunk.total_compressed_size,
        9: chunk.data_page_offset,
      };
      if (chunk.dictionary_page_offset) described[11] = chunk.dictionary_page_offset;
      return { 2: 0n, 3: described };
    });
    return { 1: chunks, 2: metadata.row_groups[group].total_byte_size, 3: BigInt(rows) };
  });
  return footerBytes(elements, groups, Number(metadata.num_rows));
}

async function selectNumbers(
  connection: Connection,
  select: string,
  widths: number[],
): Promise<StoredColumn[]> {
  const result = await duckdb.query(connection, select);
  const rows = duckdb.row_count(result);
  const columns = widths.map((width) => ({
    values: new Float64Array(rows),
    plain: new Uint8Array(rows * width),
  }));
  for (let first = 0; first < rows;) {
    const chunk = await duckdb.fetch_chunk(result);
    if (!chunk) throw new Error(`DuckDB returned ${first} of ${rows} rows.`);
    const size = duckdb.data_chunk_get_size(chunk);
    columns.forEach(({ values, plain }, index) => {
      const vector = duckdb.data_chunk_get_vector(chunk, index);
      plain.set(duckdb.vector_get_data(vector, size * widths[index]), first * widths[index]);
      const validity = duckdb.vector_get_validity(vector, Math.ceil(size / 64) * 8) as Uint8Array | null;
      for (let row = 0; validity && row < size; row++)
        if (!(validity[row >> 3] & (1 << (row & 7)))) values[first + row] = NaN;
    });
    // Using the chunk here keeps its vectors from being collected while they are read.
    first += duckdb.data_chunk_get_size(chunk);
  }
  return columns.map((column) => ({ name: '', type: 'number', ...column }));
}

async function selectStored(connection: Connection, from: string, wanted: Wanted[]): Promise<StoredColumn[]> {
  const all = wanted.map(({ stored }, index) => ({ name: `c${index}`, stored, width: widthOf(stored) ?? 0 }));
  const [numbers, others] = [all.filter(({ width }) => width > 0), all.filter(({ width }) => width === 0)];
  const select = (some: typeof all): string =>
    `SELECT ${some.map(({ name, stored, width }) => (width || isText(stored) ? name : `hex(${name})`)).join(', ')} FROM ${from}`;
  const specs = others.map(({ name }) => ({ name, type: 'text' as const }));
  const found: StoredColumn[] = [
    ...(numbers.length > 0
      ? await selectNumbers(
          connection,
          select(numbers),
          numbers.map(({ width }) => width),
        )
      : []),
    ...(others.length > 0 ? (await selectFrame(connection, select(others), specs)).columns : []),
  ];
  const order = [...numbers, ...others];
  return all.map((one) => ({ ...found[order.indexOf(one)], stored: one.stored }));
}

function takeStored(column: StoredColumn, rows: Uint32Array): StoredColumn {
  if (column.type === 'text') return { ...column, codes: takeCells(column.codes, rows) };
  const from = column.plain ?? new Uint8Array();
  const width = from.length / column.values.length;
  const plain = new Uint8Array(rows.length * width).map(
    (_, at) => from[rows[Math.floor(at / width)] * width + (at % width)],
  );
  return { ...column, values: takeCells(column.values, rows), plain };
}

export async function readStoredColumns(
  partition: { file: SourceFile; piece: ParquetPiece },
  wanted: Wanted[],
  context: ReadContext,
): Promise<StoredColumn[]> {
  const { file, piece } = partition;
  const read = (copy: string): Promise<StoredColumn[]> =>
    withConnection(undefined, (connection) =>
      selectStored(connection, storedRows(copy, piece), wanted),
    ).catch((error) => Promise.reject(unreadableParquet(file, copy, error)));
  const positions = wanted.map(({ position }) => position);
  const columns = await withLocalCopy(partition, positions, context, read, (footer) =>
    bareFooter(footer, wanted),
  );
  const remaining = await remainingRows(partition, context);
  return remaining ? columns.map((column) => takeStored(column, remaining)) : columns;
}
