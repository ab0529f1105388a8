import { cleanText, quoteValue } from '../values/cell-rules.js';
import { undecorate } from '../values/numbers.js';
import { sampleRecords } from './dialect.js';
import type { RecordStream } from './layout.js';

const TOTAL_LABEL = /^((grand )?totals?|sum|summe|gesamt|totale|totaal|итого|合計|合计|总计):?$/i;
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

/** Where the last line starts that has more than separators on it. */
function lastLineStart(tail: Buffer): number {
  const end = tail.findLastIndex((byte) => !'\r\n\t ,;|"'.includes(String.fromCharCode(byte)));
  return end < 0 ? 0 : Math.max(tail.lastIndexOf('\n', end), tail.lastIndexOf('\r', end)) + 1;
}

/**
 * The records without a totals row at their end, which would otherwise be a row of outliers. Where the same label
 * also occurs near the top, it is a category like any other.
 */
export async function* withoutTotalRow(stream: RecordStream, source: string): AsyncGenerator<Buffer> {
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
  const start = lastLineStart(tail);
  const label =
    start > 0 && stream.convertedFrom !== 'json' ? totalLabelOf(tail.subarray(start), stream) : null;
  const isCategory =
    label !== null &&
    head
      .subarray(0, passed + start)
      .toString()
      .split(/\s*[\r\n,;|\t"]\s*/)
      .includes(label);
  if (label === null || isCategory) return yield tail;
  stream.warnings.push({
    code: 'total-skipped',
    message: `${source}: passed over the last row, ${quoteValue(label)}, which sums up the others.`,
  });
  yield tail.subarray(0, start);
}
