import { isAscii, isUtf8 } from 'node:buffer';
import { UserError } from '../../errors.js';

export const UTF8 = 'utf-8';
/** UTF-8 in which a few bytes are damaged. They are read as U+FFFD. */
export const DAMAGED_UTF8 = 'damaged utf-8';

/** Thrown by `decodeText` when text that was taken for UTF-8 is not. */
export class NotUtf8 extends Error {
  /** @param followsUtf8 Whether the text before the sample had characters beyond ASCII, all valid. */
  constructor(
    readonly sample: Buffer,
    readonly followsUtf8: boolean,
  ) {
    super('The text is not UTF-8.');
  }
}

const BYTE_ORDER_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
  ['efbbbf', UTF8],
];

/** The encoding that the first bytes give away: by a byte-order mark, or by the zeros in UTF-16's Latin letters. */
export function markedEncoding(head: Buffer): string | undefined {
  const start = head.toString('hex', 0, 4);
  const marked = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark));
  if (marked) return marked[1];
  const sample = head.subarray(0, 1024);
  const zeros = [0, 0];
  sample.forEach((byte, index) => (zeros[index % 2] += Number(byte === 0)));
  if (zeros[1] > sample.length / 5 && zeros[0] < zeros[1] / 10) return 'utf-16le';
  return zeros[0] > sample.length / 5 && zeros[1] < zeros[0] / 10 ? 'utf-16be' : undefined;
}

/** Guesses the encoding of text that is not valid UTF-8. */
export async function guessEncoding({ sample, followsUtf8 }: NotUtf8, trained?: string): Promise<string> {
  const asUtf8 = sample.toString('utf8');
  const damaged = asUtf8.match(/\ufffd/g)?.length ?? 0;
  const intact = asUtf8.match(/[^\0-\x7f\ufffd]/g)?.length ?? 0;
  if (followsUtf8 || markedEncoding(sample) === UTF8 || intact > 2 * damaged) return DAMAGED_UTF8;
  return (await import('./code-page.js')).guessCodePage(sample, trained);
}

/** Where the character starts that the bytes may end in the middle of. */
function lastCharacterStart(bytes: Buffer): number {
  let at = bytes.length;
  while (at > 0 && bytes.length - at < 4 && bytes[at - 1] >= 0x80) if (bytes[--at] >= 0xc0) break;
  return at;
}

async function* checkedUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let held: Buffer = Buffer.alloc(0);
  let followsUtf8 = false;
  for await (const chunk of chunks) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    const whole = bytes.subarray(0, lastCharacterStart(bytes));
    if (!isUtf8(whole)) throw new NotUtf8(bytes, followsUtf8);
    followsUtf8 ||= !isAscii(whole);
    held = bytes.subarray(whole.length);
    yield whole;
  }
  if (!isUtf8(held)) throw new NotUtf8(held, followsUtf8);
  yield held;
}

async function* transcoded(chunks: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer> {
  const { default: iconv } = await import('iconv-lite');
  const name = encoding === DAMAGED_UTF8 ? UTF8 : encoding;
  if (!iconv.encodingExists(name)) {
    throw new UserError(
      'unknown-encoding',
      `read.encoding is "${encoding}", which is no known encoding. Use a name such as utf-8, utf-16le or windows-1252.`,
    );
  }
  const decoder = iconv.getDecoder(name);
  for await (const chunk of chunks) yield Buffer.from(decoder.write(chunk));
  yield Buffer.from(decoder.end() ?? '');
}

/** Turns text into UTF-8. Text that is said to be UTF-8 passes byte for byte, or throws `NotUtf8`. */
export function decodeText(chunks: AsyncIterable<Buffer>, encoding: string): AsyncIterable<Buffer> {
  return encoding === UTF8 ? checkedUtf8(chunks) : transcoded(chunks, encoding);
}
