import { writeSync } from 'node:fs';
import type { ByteRange } from '../../storage/store.js';
import { readChunks } from '../sources/file-bytes.js';
import { withScratchFile } from '../sql/scratch.js';
import type { ParquetPiece, ReadContext, SourceFile } from '../types.js';
import { type Footer, readFooter, SMALL_PARQUET_BYTES } from './footer.js';

/** Closer ranges are fetched as one. */
const MAX_GAP_BYTES = 64 * 1024;
/** Old versions of parquet-mr left the dictionary page's header out of a chunk's size. */
const CHUNK_SLACK_BYTES = 100;

/** The byte ranges that hold some columns of some rows. */
function rangesOf(
  { columns, groupRows }: Footer,
  positions: number[],
  [firstRow, endRow]: [number, number],
): ByteRange[] {
  let groupEnd = 0;
  const chunks = groupRows.flatMap((rows, group) => {
    groupEnd += rows;
    const isNeeded = groupEnd > firstRow && groupEnd - rows < endRow;
    return isNeeded ? positions.map((position) => columns[position].chunks[group]) : [];
  });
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

function writeAt(descriptor: number, bytes: Buffer, offset: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
}

/**
 * DuckDB may read only its scratch file, so the bytes that it needs are put there, at their own offsets with holes in
 * between. That makes local files and blobs alike, and fetches nothing but the wanted columns and row groups.
 */
export function withLocalCopy<T>(
  { file, piece }: { file: SourceFile; piece: ParquetPiece },
  positions: number[],
  context: ReadContext,
  work: (path: string) => Promise<T>,
): Promise<T> {
  return withScratchFile(async ({ path, descriptor }) => {
    const footer =
      file.size > SMALL_PARQUET_BYTES ? await readFooter(file, context, piece.footerBytes) : null;
    if (footer) writeAt(descriptor, footer.bytes, file.size - footer.bytes.length);
    for (const range of footer
      ? rangesOf(footer, positions, piece.rowRange)
      : [{ offset: 0, length: file.size }]) {
      let { offset } = range;
      for await (const bytes of readChunks(file, context, range)) {
        writeAt(descriptor, bytes, offset);
        offset += bytes.length;
      }
    }
    return work(path);
  });
}
