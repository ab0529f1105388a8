import { writeSync } from 'node:fs';
import type { ColumnMetaData } from 'hyparquet';
import { UserError } from '../../errors.js';
import type { ByteRange } from '../../storage/store.js';
import { readChunks } from '../sources/file-bytes.js';
import { sqlProblem } from '../sql/database.js';
import { withScratchFile } from '../sql/scratch.js';
import type { ParquetPiece, ReadContext, SourceFile } from '../types.js';
import { type Footer, readFooter, SMALL_PARQUET_BYTES } from './footer.js';

/** Closer ranges are fetched as one. */
const MAX_GAP_BYTES = 64 * 1024;
/** Old versions of parquet-mr left the dictionary page's header out of a chunk's size. */
const CHUNK_SLACK_BYTES = 100;

/** The chunks that hold some columns of some rows. */
function chunksOf(
  { columns, groupRows }: Footer,
  positions: number[],
  [firstRow, endRow]: [number, number],
): ColumnMetaData[] {
  let groupEnd = 0;
  return groupRows.flatMap((rows, group) => {
    groupEnd += rows;
    const isNeeded = groupEnd > firstRow && groupEnd - rows < endRow;
    return isNeeded ? positions.map((position) => columns[position].chunks[group]) : [];
  });
}

function rangesOf(chunks: ColumnMetaData[]): ByteRange[] {
  const spans = chunks.map((chunk) => {
    const offsets = [chunk.data_page_offset, chunk.dictionary_page_offset]
      .map(Number)
      .filter((offset) => offset > 0);
    return { offset: Math.min(...offsets), length: Number(chunk.total_compressed_size) + CHUNK_SLACK_BYTES };
  });
  const ranges = [{ offset: 0, length: 4 }];
  for (const span of spans.sort((a, b) => a.offset - b.offset)) {
    const last = ranges[ranges.length - 1];
    if (span.offset > last.offset + last.length + MAX_GAP_BYTES) ranges.push(span);
    else last.length = Math.max(last.length, span.offset + span.length - last.offset);
  }
  return ranges;
}

function writeAt(descriptor: number, bytes: Uint8Array, offset: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
}

/**
 * DuckDB may read only its scratch file, so the bytes that it needs are put there, at their own offsets with holes in
 * between. That makes local files and blobs alike, and fetches nothing but the wanted columns and row groups.
 *
 * @param part Null copies the whole file.
 */
export function withChunks<T>(
  file: SourceFile,
  part: { footer: Uint8Array; chunks: ColumnMetaData[] } | null,
  context: ReadContext,
  work: (path: string) => Promise<T>,
): Promise<T> {
  return withScratchFile(async ({ path, descriptor }) => {
    for (const range of part ? rangesOf(part.chunks) : [{ offset: 0, length: file.size }]) {
      let { offset } = range;
      for await (const bytes of readChunks(file, context, range)) {
        writeAt(descriptor, bytes, offset);
        offset += bytes.length;
      }
    }
    // A reader finds the footer by the end of the file, and nothing points to it, so it can lie past the first one.
    if (part) writeAt(descriptor, part.footer, file.size);
    return work(path);
  });
}

/** @param footerFor Gives the footer through which the copy is seen. Default: the file's own. */
export async function withLocalCopy<T>(
  { file, piece }: { file: SourceFile; piece: ParquetPiece },
  positions: number[],
  context: ReadContext,
  work: (path: string) => Promise<T>,
  footerFor?: (footer: Footer) => Uint8Array,
): Promise<T> {
  if (file.size <= SMALL_PARQUET_BYTES && !footerFor) return withChunks(file, null, context, work);
  const footer = await readFooter(file, context, piece.footerBytes);
  const chunks = chunksOf(footer, positions, piece.rowRange);
  return withChunks(file, { footer: footerFor?.(footer) ?? footer.bytes, chunks }, context, work);
}

/** DuckDB's complaint about the copy, as one about the file. */
export function unreadableParquet(file: SourceFile, copy: string, error: unknown): UserError {
  const problem = sqlProblem(error).replace(`Failed to read file "${copy}": `, '').replaceAll(copy, 'it');
  return new UserError(
    'damaged-parquet',
    `${file.location} cannot be read as Parquet: ${problem}. Export it again, with default settings.`,
  );
}
