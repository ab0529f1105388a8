import type { ColumnType } from '../../table/frame.js';
import { checkLineLength, MAX_REJECTED_LISTED } from '../limits.js';
import { tableNames } from '../names.js';
import type { FileColumn, FileRows, RawColumn } from '../raw-column.js';
import type { ReadOptions } from '../read-options.js';
import type { Partition, PartitionScan, PlacedPartition, TextPiece } from '../types.js';
import { type CellRules, cellRules, cleanText, dateFormatFor } from '../values/cell-rules.js';
import { addCell, addCount, noEvidence } from '../values/evidence.js';
import { PLAIN_KINDS, type PlainKind, type RecordPlace, Tokenizer } from './tokenizer.js';

/** The records of a piece, in which malformed ones are made blank. */
class Records {
  readonly tokenizer: Tokenizer;
  /** Fields before the first column. */
  readonly shift: number;
  private readonly width: number;

  constructor(
    text: Uint8Array,
    private readonly piece: TextPiece,
    columns: number,
  ) {
    this.shift = piece.convertedFrom ? 1 : 0;
    this.width = columns + this.shift;
    this.tokenizer = new Tokenizer(text, piece.dialect, {
      width: this.width,
      isFinal: true,
      header: piece.header,
    });
  }

  /** Why a record of the current batch is no row of the table, or null if it is one. */
  faultOf(row: number): string | null {
    const fields = this.tokenizer.fieldCount(row);
    if (fields === this.width) return null;
    // Converted records leave out empty cells at their end, and hold an unreadable line as their only field.
    if (this.piece.convertedFrom && fields < this.width)
      return fields === 1 ? 'it is not a valid JSON object' : null;
    const count = fields - this.shift;
    return `it has ${count} ${count === 1 ? 'field' : 'fields'} where the table has ${this.width - this.shift}`;
  }
}

/** The kernel would misread a format of bare digits, or one that looks like ISO 8601 and is not. */
function bypassesKernel(column: string, read: ReadOptions): boolean {
  const format = dateFormatFor(column, read);
  return format !== undefined && (/^(%\w|\.)+$/.test(format) || format.startsWith('%Y-%d'));
}

export function scanText(
  text: Uint8Array,
  partition: Partition,
  piece: TextPiece,
  read: ReadOptions,
): PartitionScan {
  const names = tableNames(partition.names, read).map((name) => name ?? '');
  const records = new Records(text, piece, names.length);
  const { tokenizer, shift } = records;
  // Text that the kernel only counts cannot be compared with the declared missing values.
  const counted = PLAIN_KINDS.filter((kind) => kind !== 'text' || !read.nulls?.length);
  const accepted = names.map((name) => (bypassesKernel(name, read) ? [] : counted));
  let rows = 0;
  while (tokenizer.nextBatch()) {
    for (let row = 0; row < tokenizer.rows; row++) if (records.faultOf(row)) tokenizer.blank(row);
    accepted.forEach((kinds, column) => tokenizer.cells(column + shift, kinds));
    rows += tokenizer.rows;
  }
  const { lines, longestRecord } = tokenizer.progress();
  checkLineLength(longestRecord, partition.file.location);

  const columns = names.map((_, column) => {
    const evidence = noEvidence();
    for (const kind of PLAIN_KINDS) addCount(evidence, kind, tokenizer.acceptedCount(column + shift, kind));
    addCount(evidence, 'timestamp', evidence.counts.zoned ?? 0);
    return evidence;
  });
  const rules = names.map((name) => cellRules(name, read));
  for (const { column, text: cell, count } of tokenizer.spellings()) {
    addCell(columns[column - shift], cleanText(cell), count, rules[column - shift]);
  }
  return { rows, lines, columns };
}

function plainKindsOf(type: ColumnType, { decimal, order, timeZone, conversion }: CellRules): PlainKind[] {
  const dates: PlainKind[] = order ? ['date', order] : ['date'];
  if (type === 'date') return dates;
  if (type === 'timestamp')
    return timeZone === 'UTC' ? [...dates, 'timestamp', 'zoned'] : [...dates, 'timestamp'];
  if (type !== 'integer' && type !== 'number') return [];
  if (conversion === 'toPercent') return [];
  return decimal === ','
    ? ['digit', 'integer', 'comma', 'commaOrGroup']
    : ['digit', 'integer', 'point', 'pointOrGroup'];
}

/** Finds records again by number. Few rows are ever rejected, so their places are not kept on the way. */
export function locateRecords(
  text: Uint8Array,
  partition: PlacedPartition,
  piece: TextPiece,
  rows: number[],
): { line: number; text: string }[] {
  const { tokenizer } = new Records(text, piece, partition.names.length);
  const places: RecordPlace[] = [];
  for (let first = 0; places.length < rows.length && tokenizer.nextBatch(); first += tokenizer.rows) {
    while (rows[places.length] < first + tokenizer.rows)
      places.push(tokenizer.place(rows[places.length] - first));
  }
  const decoder = new TextDecoder();
  return places.map(({ start, end, linesBefore }) => {
    const record = decoder.decode(text.subarray(start, end));
    if (!piece.convertedFrom) return { line: partition.firstLine + linesBefore, text: record };
    const [, line, cells, unreadable] = /^"?(\d+)(?:,(.*)| (.*)")$/s.exec(record) ?? [];
    return { line: Number(line), text: cells ?? unreadable.replaceAll('""', '"') };
  });
}

export function readText(
  text: Uint8Array,
  partition: PlacedPartition,
  piece: TextPiece,
  wanted: FileColumn[],
  read: ReadOptions,
): FileRows {
  const records = new Records(text, piece, partition.names.length);
  const { tokenizer, shift } = records;
  const accepted = wanted.map(({ name, type, rules }) =>
    bypassesKernel(name, read) ? [] : plainKindsOf(type, rules),
  );
  const columns = accepted.map((kinds): RawColumn => ({
    values: kinds.length > 0 ? new Float64Array(partition.rows) : null,
    codes: null,
    dictionary: [],
  }));
  const malformed = new Map<number, string>();

  for (let first = 0; tokenizer.nextBatch(); first += tokenizer.rows) {
    for (let row = 0; row < tokenizer.rows; row++) {
      const fault = records.faultOf(row);
      if (fault === null) continue;
      malformed.set(first + row, malformed.size < MAX_REJECTED_LISTED ? fault : '');
      tokenizer.blank(row);
    }
    columns.forEach((column, index) => {
      const known = tokenizer.spellingCount();
      const { values, codes } = tokenizer.cells(wanted[index].position + shift, accepted[index]);
      column.values?.set(values, first);
      if (tokenizer.spellingCount() > known) column.codes ??= new Int32Array(partition.rows).fill(-1);
      column.codes?.set(codes, first);
    });
  }

  // The kernel numbers the spellings of all columns together.
  const byField = new Map(wanted.map(({ position }, index) => [position + shift, columns[index]]));
  const ownCodes = new Int32Array(tokenizer.spellingCount());
  let entry = 0;
  for (const { column, text: cell } of tokenizer.spellings()) {
    ownCodes[entry++] = (byField.get(column) as RawColumn).dictionary.push(cell) - 1;
  }
  for (const { codes } of columns) {
    for (let row = 0; codes && row < codes.length; row++)
      if (codes[row] >= 0) codes[row] = ownCodes[codes[row]];
  }
  return {
    columns,
    malformed,
    firstValues: partition.firstValues ?? [],
    locate: (rows) => locateRecords(text, partition, piece, rows),
  };
}
