import { checkLineLength } from '../limits.js';
import type { Dialect } from '../types.js';
import type { ByteWindow } from './byte-window.js';
import { Tokenizer } from './tokenizer.js';

const [LF, CR, QUOTE] = [10, 13, 34];

/** The length of the whole records at the start of text that goes on. */
function wholeRecordsLength(bytes: Buffer, dialect: Dialect): number {
  if (!bytes.includes(QUOTE)) {
    const afterLineFeed = bytes.lastIndexOf(LF) + 1;
    // A CR at the very end may be half of a CRLF.
    return afterLineFeed + bytes.subarray(afterLineFeed, -1).lastIndexOf(CR) + 1;
  }
  const tokenizer = new Tokenizer(bytes, dialect, { width: 0, isFinal: false });
  while (tokenizer.nextBatch());
  return tokenizer.progress().bytes;
}

/** Cuts text into pieces of about `pieceBytes`, never inside a quoted field. There is always a last piece. */
export async function* cutRecords(
  text: ByteWindow,
  dialect: Dialect,
  pieceBytes: number,
  source: string,
): AsyncGenerator<{ bytes: Buffer; offset: number; isLast: boolean }> {
  for (let wanted = pieceBytes; ;) {
    const { bytes, isFinal } = await text.peek(wanted);
    if (isFinal) return yield { bytes, offset: text.offset, isLast: true };
    const length = wholeRecordsLength(bytes, dialect);
    if (length === 0) {
      // A stray quote is told from a long field only a whole line's limit later.
      checkLineLength(wanted / 2, source);
      wanted *= 2;
      continue;
    }
    yield { bytes: bytes.subarray(0, length), offset: text.offset, isLast: false };
    text.drop(length);
    wanted = pieceBytes;
  }
}
