import type { ColumnMetaData, FileMetaData, SchemaElement } from 'hyparquet';
import { parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { UserError } from '../../errors.js';
import type { ColumnType } from '../../table/frame.js';
import { readRange } from '../sources/file-bytes.js';
import type { ReadContext, SourceFile } from '../types.js';

export interface ParquetColumn {
  name: string;
  /** Null for a nested column. */
  type: ColumnType | 'binary' | null;
  /** One for each row group. Empty for a nested column. */
  chunks: ColumnMetaData[];
  element: SchemaElement;
  /** A table's schema says that its times are instants, whatever the file says. */
  isInstant?: boolean;
}

export interface Footer {
  /** With the length and the magic word that follow it. */
  bytes: Buffer;
  metadata: FileMetaData;
  columns: ParquetColumn[];
  groupRows: number[];
}

/** A file up to this size is read whole, which is quicker than picking its columns. */
export const SMALL_PARQUET_BYTES = 2 ** 20;
const TAIL_BYTES = 64 * 1024;
const MAX_FOOTER_BYTES = 256 * 2 ** 20;

export function damagedParquet(file: SourceFile, detail: string): UserError {
  return new UserError(
    'damaged-parquet',
    `${file.location} is not a complete Parquet file: ${detail}. Copy or export it again.`,
  );
}

function encryptedParquet({ location }: SourceFile): UserError {
  return new UserError('encrypted-parquet', `${location} is encrypted. Export it without encryption.`);
}

/** Identifiers past 2^53 would collide as doubles. */
function exceedsDoubles(chunks: ColumnMetaData[]): boolean {
  const bounds = chunks.flatMap(({ statistics: s }) => [s?.min_value ?? s?.min, s?.max_value ?? s?.max]);
  return bounds.some(
    (bound) =>
      (typeof bound === 'bigint' || typeof bound === 'number') &&
      Math.abs(Number(bound)) > Number.MAX_SAFE_INTEGER,
  );
}

function typeOf(element: SchemaElement, chunks: ColumnMetaData[]): ParquetColumn['type'] {
  const annotation = element.logical_type?.type ?? element.converted_type ?? '';
  const wholeNumber = (): ColumnType => (exceedsDoubles(chunks) ? 'text' : 'integer');
  if (annotation === 'DECIMAL') return element.scale ? 'number' : wholeNumber();
  if (annotation === 'DATE') return 'date';
  if (annotation.startsWith('TIMESTAMP') || element.type === 'INT96') return 'timestamp';
  if (annotation === 'FLOAT16' || element.type === 'FLOAT' || element.type === 'DOUBLE') return 'number';
  if (element.type === 'BOOLEAN') return 'boolean';
  if (/^(TIME|STRING|UTF8|ENUM|JSON|UUID|INTERVAL|NULL|GEO)/.test(annotation)) return 'text';
  return element.type === 'INT32' || element.type === 'INT64' ? wholeNumber() : 'binary';
}

function columnsOf(metadata: FileMetaData): ParquetColumn[] {
  type Node = ReturnType<typeof parquetSchema>;
  const leavesOf = (node: Node): number =>
    node.element.num_children === undefined || node.element.type
      ? 1
      : node.children.reduce((sum, child) => sum + leavesOf(child), 0);
  let leaf = 0;
  return parquetSchema(metadata).children.map((node) => {
    const { element } = node;
    const index = leaf;
    leaf += leavesOf(node);
    if (!element.type || element.repetition_type === 'REPEATED')
      return { name: element.name, type: null, chunks: [], element };
    const chunks = metadata.row_groups.map((group) => group.columns[index].meta_data as ColumnMetaData);
    return { name: element.name, type: typeOf(element, chunks), chunks, element };
  });
}

function parseFooter(bytes: Buffer): Footer | null {
  try {
    const metadata = parquetMetadata(bytes, { geoparquet: false });
    const groupRows = metadata.row_groups.map((group) => Number(group.num_rows));
    return { bytes, metadata, columns: columnsOf(metadata), groupRows };
  } catch {
    return null;
  }
}

export async function readFooter(
  file: SourceFile,
  context: ReadContext,
  guessedBytes = TAIL_BYTES,
): Promise<Footer> {
  const readTail = (length: number): Promise<Buffer> =>
    readRange(file, { offset: Math.max(0, file.size - length), length }, context);
  const tail = await readTail(guessedBytes);
  const magic = tail.subarray(-4).toString('latin1');
  if (magic === 'PARE') throw encryptedParquet(file);
  if (magic !== 'PAR1' || file.size < 12) throw damagedParquet(file, 'it is cut short, or is something else');
  const length = tail.readUInt32LE(tail.length - 8) + 8;
  if (length > Math.min(file.size - 4, MAX_FOOTER_BYTES))
    throw damagedParquet(file, 'its footer has an impossible length');

  const bytes = length <= tail.length ? tail.subarray(-length) : await readTail(length);
  const footer = parseFooter(bytes);
  if (!footer) throw damagedParquet(file, 'its footer cannot be read');
  // A footer may be left plain while the columns are encrypted.
  const chunks = footer.metadata.row_groups.flatMap(({ columns }) => columns);
  if (chunks.some((chunk) => chunk.crypto_metadata)) throw encryptedParquet(file);
  return footer;
}
