import { UserError } from '../errors.js';

/**
 * A recipe in UTF-8, or in UTF-16 with a byte-order mark. It is too short for its code page to be told, and a wrong
 * guess would quietly change the text in its SQL, so other bytes are allowed only on lines of comment.
 */
export function decodeRecipe(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff && second === 0xfe) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe && second === 0xff) return new TextDecoder('utf-16be').decode(bytes);
  const text = new TextDecoder('utf-8').decode(bytes);
  const damaged = text.split(/\r\n?|\n/).findIndex((line) => line.includes('\ufffd') && !/^\s*#/.test(line));
  if (damaged < 0) return text;
  throw new UserError(
    'bad-recipe',
    `Line ${damaged + 1} of the recipe is not valid UTF-8. Save the file as UTF-8.`,
  );
}
