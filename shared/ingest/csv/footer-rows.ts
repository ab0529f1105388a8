import { cleanText, quoteValue } from '../values/cell-rules.js';
import { undecorate } from '../values/numbers.js';
import { sampleRecords } from './dialect.js';
import type { RecordStream } from './layout.js';

const TOTAL_LABEL = /^((grand )?totals?|sum|summe|gesamt|totale|totaal|итого|合計|合计|总计):?$/i;
/** How psql and sqlcmd end a result, and Markdown a block of code. */
const CLOSING_LINE = /^(\(\d+ (rows?|row\(s\))( affected)?\)|```)$/;
/** How much of the start is searched for other such rows, and how much of the end for the last row. */
const EDGE_BYTES = 64 * 1024;

/** The label of a row that has a word for "total" and then only numbers. */
function totalLabelOf(line: Buffer, { dialect, convertedFrom }: RecordStream): string | null {
  const [record] = sampleRecords({ bytes: line, isFinal: true }, dialect);
  const [label, ...numbers] = (record?.fields ?? []).slice(convertedFrom ? 1 : 0).filter(Boolean);
  return numbers.length > 0 && TOTAL_LABEL.test(label) && numbers.every((cell) => undecorate(cleanText(cell)))
    ? label
    : null;
}

/** The last line that has more than separators on it: where it starts, and where its last such byte is. */
function lastLine(tail: Buffer): { start: number; last: number } {
  const last = tail.findLastIndex((byte) => !'\r\n\t ,;|"'.includes(String.fromCharCode(byte)));
  return {
    start: last < 0 ? 0 : Math.max(tail.lastIndexOf('\n', last), tail.lastIndexOf('\r', last)) + 1,
    last,
  };
}

/** How much of the end of the text is data. `head` is the start of the text, and `offset` where the tail is in it. */
function dataLength(
  tail: Buffer,
  offset: number,
  head: Buffer,
  stream: RecordStream,
  source: string,
): number {
  const { start, last } = lastLine(tail);
  if (CLOSING_LINE.test(tail.toString('latin1', start, last + 1))) return start;
  const label =
    start > 0 && stream.convertedFrom !== 'json' ? totalLabelOf(tail.subarray(start), stream) : null;
  const cellsAbove = (): string[] =>
    head
      .subarray(0, offset + start)
      .toString()
      .split(/[\r\n,;|\t"]/);
  // Where the same label also occurs near the top, it is a category like any other.
  if (label !== null && !cellsAbove().some((cell) => cell.trim() === label)) {
    const message = `${source}: passed over the last row, ${quoteValue(label)}, which sums up the others.`;
    stream.warnings.push({ code: 'total-skipped', message });
    return start;
  }
  // Several rows of bare separators at the end are a spreadsheet's padding, even where one such row counts.
  const [lineEnd, ...below] = tail.toString('latin1', last + 1).split(/[\r\n]/);
  const isPadded = last >= 0 && below.filter((line) => line.includes(stream.dialect.delimiter)).length > 1;
  return isPadded && stream.dialect.keepsEmptyRows ? last + 1 + lineEnd.length : tail.length;
}

/** The records without what spreadsheets put below a table. A totals row would otherwise be a row of outliers. */
export async function* withoutFooter(stream: RecordStream, source: string): AsyncGenerator<Buffer> {
  const head = Buffer.from((await stream.records.peek(EDGE_BYTES)).bytes);
  let tail: Buffer = Buffer.alloc(0);
  let passed = 0;
  for await (const chunk of stream.records.rest()) {
    const parts = chunk.length < EDGE_BYTES ? [Buffer.concat([tail, chunk])] : [tail, chunk];
    const last = parts.pop() as Buffer;
    tail = last.subarray(-EDGE_BYTES);
    for (const part of [...parts, last.subarray(0, last.length - tail.length)]) {
      passed += part.length;
      yield part;
    }
  }
  yield tail.subarray(0, dataLength(tail, passed, head, stream, source));
}
