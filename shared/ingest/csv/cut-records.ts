import { checkLineLength } from '../limits.js';
import type { Dialect } from '../types.js';
import type { ByteWindow } from './byte-window.js';
import type { TextSample } from './dialect.js';
import { Tokenizer } from './tokenizer.js';

const [LF, CR, QUOTE] = [10, 13, 34];
/** Small steps stay in the processor's cache, and most hold no quote, which spares them the tokenizer. */
const STEP_BYTES = 2 ** 17;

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

/** The next whole records: at most `stepBytes` of them, unless the first is longer. */
async function peekRecords(
  text: ByteWindow,
  dialect: Dialect,
  stepBytes: number,
  source: string,
): Promise<TextSample> {
  for (let wanted = stepBytes; ; wanted *= 2) {
    const { bytes, isFinal } = await text.peek(wanted);
    const length = isFinal ? bytes.length : wholeRecordsLength(bytes, dialect);
    if (isFinal || length > 0) return { bytes: bytes.subarray(0, length), isFinal };
    // A stray quote is told from a long field only a whole line's limit later.
    checkLineLength(wanted / 2, source);
  }
}

/** Whole records. */
export interface Piece {
  offset: number;
  length: number;
  /** Null when it is longer than the caller wants to keep. */
  bytes: Buffer | null;
  isLast: boolean;
}

/** Cuts text into pieces of about `pieceBytes`, never inside a quoted field. There is always a last piece. */
export async function* cutRecords(
  text: ByteWindow,
  dialect: Dialect,
  { pieceBytes, keptBytes }: { pieceBytes: number; keptBytes: number },
  source: string,
): AsyncGenerator<Piece> {
  const stepBytes = Math.min(pieceBytes, STEP_BYTES);
  for (let isLast = false; !isLast;) {
    const { offset } = text;
    const parts: Buffer[] = [];
    let length = 0;
    do {
      const { bytes, isFinal } = await peekRecords(text, dialect, stepBytes, source);
      text.drop(bytes.length);
      length += bytes.length;
      if (length <= keptBytes) parts.push(bytes);
      isLast = isFinal;
    } while (!isLast && length + stepBytes <= pieceBytes);
    yield { offset, length, bytes: length <= keptBytes ? Buffer.concat(parts) : null, isLast };
  }
}
