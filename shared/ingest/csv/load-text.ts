import { isLocal, readRange } from '../sources/file-bytes.js';
import type { ReadContext, SourceFile, TextPiece } from '../types.js';

/** Touching new memory costs more than reading a file into it, so one buffer serves partition after partition. */
let spare: Buffer | undefined;
/** The next piece may be a little longer. */
const HEADROOM = 1.05;

async function loadStaged(path: string, context: ReadContext): Promise<Uint8Array> {
  const blob = await (context.cache ?? context.store).read(path);
  if (!blob) throw new Error(`${path} was deleted while it was in use. Start the run again.`);
  return blob.bytes;
}

/** Lends the text of a piece until the work is done. */
export async function withText<T>(
  file: SourceFile,
  piece: TextPiece,
  context: ReadContext,
  work: (text: Uint8Array) => T | Promise<T>,
): Promise<T> {
  if (piece.staged !== undefined) return work(await loadStaged(piece.staged, context));
  if (!isLocal(file)) return work(await readRange(file, piece, context));

  const space =
    spare && spare.length >= piece.length
      ? spare
      : Buffer.allocUnsafeSlow(Math.ceil(piece.length * HEADROOM));
  spare = undefined;
  try {
    return await work(await readRange(file, piece, context, space));
  } finally {
    spare = space;
  }
}
