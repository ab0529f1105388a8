import { hashText } from '../hash.js';

/** Names of recipes and models become blob names and URL segments, so they cannot hold a slash or be `..`. */
export const NAME_PATTERN = /^[A-Za-z0-9](?:[\w.-]{0,62}[\w-])?$/;
export const NAME_RULE = 'up to 64 letters, digits, "-", "_" and ".", starting with a letter or digit';

/**
 * The nearest valid recipe or model name to any text, such as a file's name. Where letters of another script are lost,
 * it ends in a hash of the text: otherwise unrelated models would become versions of one.
 */
export function toName(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '');
  const suffix = /(?!\w)\p{L}/u.test(plain) ? `-${hashText(plain).toString(36)}` : '';
  const name = plain
    .replace(/[^\w.-]+/g, '-')
    .replace(/^[^A-Za-z0-9]+/, '')
    .slice(0, 64 - suffix.length)
    .replace(/[.-]+$/, '');
  return (name || 'model') + suffix;
}
