import type { Readable } from 'node:stream';
import yauzl, { type Entry, type ZipFile } from 'yauzl';
import { messageOf, UserError } from '../../errors.js';
import { MEBIBYTE } from '../../units.js';
import { notATable } from '../file-format.js';
import { checkExpansion, MAX_ARCHIVE_BYTES } from '../limits.js';
import { readRange } from '../sources/file-bytes.js';
import type { ReadContext, SourceFile } from '../types.js';

/** A zip file in memory. */
export interface Archive {
  isWorkbook: boolean;
  has(name: string): boolean;
  read(name: string): AsyncIterable<Buffer>;
  /** Throws unless the archive holds exactly one file. */
  readOnlyFile(): AsyncIterable<Buffer>;
}

/** Zip files that are something else, by a part that each has. */
const DOCUMENTS = [
  ['word/document.xml', 'a Word document'],
  ['ppt/presentation.xml', 'a PowerPoint presentation'],
];

function listEntries(bytes: Buffer): Promise<{ zip: ZipFile; entries: Map<string, Entry> }> {
  return new Promise((resolve, reject) => {
    yauzl.fromBuffer(bytes, (error, zip) => {
      if (error) return reject(error);
      const entries = new Map<string, Entry>();
      zip.on('entry', (entry: Entry) => entries.set(entry.fileName.toLowerCase(), entry));
      zip.on('error', reject).on('end', () => resolve({ zip, entries }));
    });
  });
}

export async function openArchive(file: SourceFile, context: ReadContext): Promise<Archive> {
  const source = file.location;
  if (file.size > MAX_ARCHIVE_BYTES) {
    throw new UserError(
      'too-large-archive',
      `${source} is a workbook or zip file of more than ${MAX_ARCHIVE_BYTES / MEBIBYTE} MB, which is the limit. Give the table as CSV, with or without gzip.`,
    );
  }
  const damaged = (error: unknown): UserError =>
    new UserError(
      'damaged-archive',
      `${source} is not a complete workbook or zip file: ${messageOf(error).split('.')[0]}. Copy or save it again.`,
    );
  const bytes = await readRange(file, { offset: 0, length: file.size }, context);
  const { zip, entries } = await listEntries(bytes).catch((error) => Promise.reject(damaged(error)));
  // yauzl fails an entry that is longer than it says, so the stated sizes can be trusted.
  const expanded = [...entries.values()].reduce((sum, entry) => sum + entry.uncompressedSize, 0);
  checkExpansion({ compressed: file.size, expanded }, source);

  async function* read(name: string): AsyncGenerator<Buffer> {
    try {
      const entry = entries.get(name.toLowerCase());
      if (!entry) throw new Error('a part of it is missing');
      yield* await new Promise<Readable>((resolve, reject) =>
        zip.openReadStream(entry, (error, stream) => (error ? reject(error) : resolve(stream))),
      );
    } catch (error) {
      throw damaged(error);
    }
  }
  const files = [...entries.keys()].filter((name) => !/\/$|^__macosx\/|(^|\/)\./.test(name));
  return {
    isWorkbook: entries.has('xl/workbook.xml'),
    has: (name) => entries.has(name.toLowerCase()),
    read,
    readOnlyFile() {
      const document = DOCUMENTS.find(([part]) => entries.has(part));
      if (document) throw notATable(source, document[1], 'Export the table as CSV');
      if (files.length === 1) return read(files[0]);
      throw notATable(
        source,
        `a zip archive of ${files.length} files`,
        'Unpack it, or save it as .xlsx if it is a spreadsheet',
      );
    },
  };
}
