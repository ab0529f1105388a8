import { gzipSync } from 'node:zlib';
import type { StoredType } from '../ingest/types.js';
import type { Column, ColumnSpec, ColumnType, Frame, NumberColumn, TextColumn } from '../table/frame.js';
import { softwareVersion } from '../software.js';
import { DAY_MILLISECONDS } from '../units.js';
import { isText, schemaFields, widthOf } from './stored-types.js';
import { encodeStruct, varint, type ThriftStruct } from './thrift.js';

export interface OutputSpec extends ColumnSpec {
  /** The type that the column has in the Parquet input, and keeps. */
  stored?: StoredType;
}

/**
 * With `stored`, its cells are as Parquet has them. Numbers are then in `plain`, with room for every row, and `values`
 * only tells which are missing. Arrays of bytes that are not text are in the dictionary as hexadecimal digits.
 */
export type StoredColumn = Column & { stored?: StoredType; plain?: Uint8Array };

// Numbers and field ids are those of parquet.thrift.
const PHYSICAL = { boolean: 0, int32: 1, int64: 2, double: 5, byteArray: 6 };
const CONVERTED = { utf8: 0, date: 6, timestampMicros: 10 };
const ENCODING = { plain: 0, rle: 3 };
const OPTIONAL = 1;
const DATA_PAGE = 0;
const GZIP = 2;
const WALL_CLOCK_MICROS: ThriftStruct = { 8: { 1: false, 2: { 2: {} } } };

/** Schema fields by column type: 1 is the physical type, 6 the converted type and 10 the logical type. */
const SCHEMA_FIELDS: Record<ColumnType, ThriftStruct> = {
  boolean: { 1: PHYSICAL.boolean },
  integer: { 1: PHYSICAL.int64 },
  number: { 1: PHYSICAL.double },
  date: { 1: PHYSICAL.int32, 6: CONVERTED.date },
  timestamp: { 1: PHYSICAL.int64, 6: CONVERTED.timestampMicros, 10: WALL_CLOCK_MICROS },
  text: { 1: PHYSICAL.byteArray, 6: CONVERTED.utf8 },
};

const MAGIC = Buffer.from('PAR1');
const ROWS_PER_GROUP = 100_000;

/**
 * Streams frames as Parquet in its oldest form (version 1, plain pages, gzip), which every reader opens.
 * DuckDB's writer would need the whole output in a local file, and scratch space on Azure is small.
 */
export async function* encodeParquet(
  columns: OutputSpec[],
  frames: AsyncIterable<Frame>,
): AsyncGenerator<Uint8Array> {
  yield MAGIC;
  let offset = MAGIC.length;
  let totalRows = 0;
  const rowGroups: ThriftStruct[] = [];
  for await (const frame of frames) {
    for (let from = 0; from < frame.rows; from += ROWS_PER_GROUP) {
      const to = Math.min(from + ROWS_PER_GROUP, frame.rows);
      const chunks: ThriftStruct[] = [];
      let groupBytes = 0;
      for (const [index, column] of frame.columns.entries()) {
        const { bytes, plainSize } = encodePage(column, from, to);
        chunks.push(
          describeChunk(columns[index], { rows: to - from, offset, size: bytes.length, plainSize }),
        );
        offset += bytes.length;
        groupBytes += plainSize;
        yield bytes;
      }
      rowGroups.push({ 1: chunks, 2: BigInt(groupBytes), 3: BigInt(to - from) });
    }
    totalRows += frame.rows;
  }
  const elements = columns.map((spec) => ({ ...fieldsOf(spec), 3: OPTIONAL, 4: spec.name }));
  yield footerBytes(elements, rowGroups, totalRows);
}

function fieldsOf({ type, stored }: OutputSpec): ThriftStruct {
  return stored ? schemaFields(stored) : SCHEMA_FIELDS[type];
}

/** How a file of flat columns ends. */
export function footerBytes(elements: ThriftStruct[], rowGroups: ThriftStruct[], rows: number): Uint8Array {
  const schema = [{ 4: 'schema', 5: elements.length }, ...elements];
  const createdBy = `fanfold version ${softwareVersion()}`;
  const footer = encodeStruct({ 1: 1, 2: schema, 3: BigInt(rows), 4: rowGroups, 6: createdBy });
  return Buffer.concat([footer, uint32(footer.length), MAGIC]);
}

function describeChunk(
  spec: OutputSpec,
  page: { rows: number; offset: number; size: number; plainSize: number },
): ThriftStruct {
  const metadata = {
    1: fieldsOf(spec)[1],
    2: [ENCODING.plain, ENCODING.rle],
    3: [spec.name],
    4: GZIP,
    5: BigInt(page.rows),
    6: BigInt(page.plainSize),
    7: BigInt(page.size),
    9: BigInt(page.offset),
  };
  return { 2: BigInt(page.offset), 3: metadata };
}

/** A page is its header, then compressed: one bit per row that tells whether it has a value, and those values. */
function encodePage(
  column: StoredColumn,
  from: number,
  to: number,
): { bytes: Uint8Array; plainSize: number } {
  const rows = to - from;
  const { present, values } =
    column.type === 'text' ? encodeTexts(column, from, to) : encodeNumbers(column, from, to);
  const bitPackedRun = Uint8Array.from(varint(2 * present.length + 1));
  const plain = Buffer.concat([uint32(bitPackedRun.length + present.length), bitPackedRun, present, values]);
  const compressed = gzipSync(plain, { level: 1 });
  const header = encodeStruct({
    1: DATA_PAGE,
    2: plain.length,
    3: compressed.length,
    5: { 1: rows, 2: ENCODING.plain, 3: ENCODING.rle, 4: ENCODING.rle },
  });
  return { bytes: Buffer.concat([header, compressed]), plainSize: header.length + plain.length };
}

interface PageContent {
  present: Uint8Array;
  values: Uint8Array;
}

function encodeTexts(
  { codes, dictionary, stored }: TextColumn & StoredColumn,
  from: number,
  to: number,
): PageContent {
  const encoding = stored && !isText(stored) ? 'hex' : 'utf8';
  // Only arrays of varying length have that before them.
  const prefix = !stored || stored.type === 'BYTE_ARRAY' ? 4 : 0;
  const pageCodes = codes.subarray(from, to);
  const texts = Array.from(
    pageCodes.filter((code) => code >= 0),
    (code) => dictionary[code],
  );
  const values = Buffer.alloc(
    texts.reduce((size, text) => size + prefix + Buffer.byteLength(text, encoding), 0),
  );
  let offset = 0;
  for (const text of texts) {
    const length = values.write(text, offset + prefix, encoding);
    if (prefix > 0) values.writeUInt32LE(length, offset);
    offset += prefix + length;
  }
  return { present: packBits(pageCodes, (code) => code >= 0), values };
}

/** The bytes of those cells that have a value. */
function presentBytes(cells: Float64Array, plain: Uint8Array, width: number): Uint8Array {
  const bytes = new Uint8Array(cells.length * width);
  let size = 0;
  for (let row = 0; row < cells.length; row++) {
    if (Number.isNaN(cells[row])) continue;
    for (let at = row * width; at < (row + 1) * width; at++) bytes[size++] = plain[at];
  }
  return bytes.subarray(0, size);
}

function encodeNumbers(column: NumberColumn & StoredColumn, from: number, to: number): PageContent {
  const cells = column.values.subarray(from, to);
  const hasValue = (value: number): boolean => !Number.isNaN(value);
  const width = column.stored && widthOf(column.stored);
  if (column.plain && width)
    return {
      present: packBits(cells, hasValue),
      values: presentBytes(cells, column.plain.subarray(from * width), width),
    };
  const numbers = cells.filter(hasValue);
  const encoders = {
    boolean: () => packBits(numbers, (value) => value !== 0),
    number: () => numbers,
    date: () => Int32Array.from(numbers, (value) => Math.floor(value / DAY_MILLISECONDS)),
    integer: () => BigInt64Array.from(numbers, (value) => BigInt(value)),
    timestamp: () => BigInt64Array.from(numbers, (value) => BigInt(Math.round(value * 1000))),
  };
  return { present: packBits(cells, hasValue), values: new Uint8Array(encoders[column.type]().buffer) };
}

function packBits(cells: Int32Array | Float64Array, isSet: (cell: number) => boolean): Uint8Array {
  const bits = new Uint8Array(Math.ceil(cells.length / 8));
  for (let i = 0; i < cells.length; i++) if (isSet(cells[i])) bits[i >> 3] |= 1 << (i & 7);
  return bits;
}

function uint32(value: number): Uint8Array {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}
