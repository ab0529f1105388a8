import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, UserError, type Warning } from '../errors.js';
import { MEBIBYTE } from '../units.js';
import { ByteWindow } from './csv/byte-window.js';
import { cutRecords } from './csv/cut-records.js';
import { DAMAGED_UTF8, decodeText, guessEncoding, markedEncoding, NotUtf8, UTF8 } from './csv/encoding.js';
import { withoutFooter } from './csv/footer-rows.js';
import { emptyFile, openDelimited, type RecordStream } from './csv/layout.js';
import { scanText } from './csv/read-text.js';
import { type Container, containerOf, notATable, textFormatOf } from './file-format.js';
import { checkExpansion } from './limits.js';
import type { ReadOptions } from './read-options.js';
import { readChunks } from './sources/file-bytes.js';
import { openLikeTraining, trainedEncoding } from './trained-layout.js';
import type { Partition, ReadContext, SourceFile, TextPiece } from './types.js';

/** Scanning this much takes less time than starting an activity for it. */
const SCAN_AT_ONCE_BYTES = 2 * MEBIBYTE;
const HEAD_BYTES = 4096;

/** One file to cut into partitions. */
export interface PlanJob {
  file: SourceFile;
  read: ReadOptions;
  context: ReadContext;
  /** The folder of the cache that takes the file's text, if it cannot be read in place. */
  stagingFolder: string;
}

async function* gunzip(chunks: AsyncIterable<Buffer>, file: SourceFile): AsyncGenerator<Buffer> {
  const inflater = createGunzip({ chunkSize: MEBIBYTE });
  // The loop below meets any error of the pipeline.
  pipeline(Readable.from(chunks, { highWaterMark: 1 }), inflater, () => undefined);
  let expanded = 0;
  try {
    for await (const chunk of inflater as AsyncIterable<Buffer>) {
      expanded += chunk.length;
      checkExpansion({ compressed: inflater.bytesWritten, expanded }, file.location);
      yield chunk;
    }
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new UserError(
      'damaged-gzip',
      `${file.location} is not a complete gzip file: ${messageOf(error)}. Copy it again.`,
    );
  }
}

async function cutIntoPartitions(
  stream: RecordStream,
  isInPlace: boolean,
  job: PlanJob,
): Promise<Partition[]> {
  const { file, read, context, stagingFolder } = job;
  const { dialect, header, linesAbove, convertedFrom, names, firstValues } = stream;
  const records = new ByteWindow(withoutFooter(stream, file.location), stream.records.offset);
  const partitions: Partition[] = [];
  const sizes = { pieceBytes: context.partitionBytes, keptBytes: isInPlace ? SCAN_AT_ONCE_BYTES : Infinity };
  for await (const { bytes, offset, length, isLast } of cutRecords(records, dialect, sizes, file.location)) {
    const staged = isInPlace ? undefined : `${stagingFolder}${offset}-${length}.csv`;
    if (staged && bytes) await (context.cache ?? context.store).write(staged, bytes);
    const piece: TextPiece = {
      format: 'text',
      staged,
      offset,
      length,
      dialect,
      header,
      linesAbove,
      convertedFrom,
    };
    const partition: Partition = { file, piece, names, firstValues };
    const isSmallFile = isLast && partitions.length === 0 && length <= SCAN_AT_ONCE_BYTES;
    if (isSmallFile && bytes) partition.scan = scanText(bytes, partition, piece, read);
    partitions.push(partition);
  }
  partitions[0].warnings = stream.warnings;
  if (stream.shownAsPercent?.size) partitions[0].shownAsPercent = [...stream.shownAsPercent];
  return partitions;
}

async function copyOfStart(text: ByteWindow): Promise<ByteWindow> {
  return new ByteWindow(Readable.from([Buffer.from((await text.peek(MEBIBYTE)).bytes)]));
}

/** @param guessed The encoding to use when the text has turned out not to be UTF-8. */
async function planEncoded(
  openBytes: () => AsyncIterable<Buffer>,
  isPlainFile: boolean,
  job: PlanJob,
  guessed?: string,
): Promise<Partition[]> {
  const source = job.file.location;
  const raw = new ByteWindow(openBytes());
  try {
    const { bytes: head } = await raw.peek(HEAD_BYTES);
    if (!isPlainFile && containerOf(head, '') !== 'text')
      throw notATable(source, 'compressed twice', 'Decompress it first');
    const given = job.read.encoding?.replace(/^utf-?8(-sig)?$/i, UTF8);
    const encoding = guessed ?? markedEncoding(head) ?? given ?? UTF8;
    const text = new ByteWindow(decodeText(raw.rest(), encoding));
    const { bytes: start } = await text.peek(HEAD_BYTES);
    if (start.toString('hex', 0, 3) === 'efbbbf') text.drop(3);
    if (start.length < HEAD_BYTES && start.toString().trim() === '') throw emptyFile(source);

    if (textFormatOf(start, source) === 'delimited') {
      const stream = await openLikeTraining(
        job.read,
        (read) => openDelimited(text, read, source),
        async (read) => openDelimited(await copyOfStart(text), read, source),
      );
      return await cutIntoPartitions(stream, isPlainFile && encoding === UTF8, job);
    }
    const { openJson } = await import('./convert/json.js');
    return await cutIntoPartitions(await openJson(text, source), false, job);
  } catch (error) {
    if (!(error instanceof NotUtf8)) throw error;
    const { encoding: given, remembered } = job.read;
    const trained = given === undefined && trainedEncoding(job.read, error.sample);
    if (trained) return await planEncoded(openBytes, isPlainFile, job, trained);
    const encoding = given === undefined ? await guessEncoding(error, remembered?.codePage) : DAMAGED_UTF8;
    const partitions = await planEncoded(openBytes, isPlainFile, job, encoding);
    partitions[0].warnings?.push(encodingWarning(source, encoding));
    if (encoding !== DAMAGED_UTF8) partitions[0].codePage = encoding;
    return partitions;
  } finally {
    await raw.close();
  }
}

function encodingWarning(source: string, encoding: string): Warning {
  const finding =
    encoding === DAMAGED_UTF8
      ? 'some bytes are not valid UTF-8 and were read as \ufffd'
      : `it is not UTF-8, and was read as ${encoding}`;
  return {
    code: 'encoding-guessed',
    message: `${source}: ${finding}. Set read.encoding if its text looks wrong.`,
  };
}

/**
 * Plans any file but Parquet. It is read once from start to end, to check its encoding and to find the record
 * boundaries. Plain UTF-8 is then read in place, and anything else from a converted copy in the cache.
 */
export async function planText(container: Exclude<Container, 'parquet'>, job: PlanJob): Promise<Partition[]> {
  const { file, read, context } = job;
  if (container === 'text') return planEncoded(() => readChunks(file, context), true, job);
  if (container === 'gzip') return planEncoded(() => gunzip(readChunks(file, context), file), false, job);

  const { openArchive } = await import('./convert/archive.js');
  const archive = await openArchive(file, context);
  if (!archive.isWorkbook) return planEncoded(() => archive.readOnlyFile(), false, job);
  const { openWorkbook } = await import('./convert/xlsx.js');
  const stream = await openLikeTraining(read, (settings) => openWorkbook(archive, settings, file.location));
  return cutIntoPartitions(stream, false, job);
}
