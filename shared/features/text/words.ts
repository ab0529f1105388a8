// Every class of characters here is a list of ranges. `\p{L}` and `Intl.Segmenter` follow the Unicode tables of the Node
// that runs them, so a stored model would read other words after an upgrade.
/* eslint-disable no-misleading-character-class -- Ranges of code points, marks among them. */

/** The rest of a longer text is not read. */
export const MAX_WORDS = 2000;

/** The long-settled blocks of Unicode. Those that still gain letters with a case are left as they are. */
const FOLDED =
  /[\0-\u086f\u0900-\u1aaf\u1c90-\u1cbf\u1d00-\ua71f\uac00-\ud7a3\uf900-\uffef\u{1d400}-\u{1d7ff}]+/gu;
const ASCII = /^[\0-\x7f]*$/;

/** Spaces, punctuation and signs. */
const SEPARATORS =
  String.raw`\0-\x2f\x3a-\x40\x5b-\x60\x7b-\xbf\xd7\xf7\u0589\u05be\u060c\u061b\u061f\u06d4\u0964\u0965` +
  String.raw`\u0f0b-\u0f12\u104a\u104b\u1361-\u1368\u17d4-\u17d6\u2000-\u25ff\u27c0-\u2bff\u2e00-\u2e7f` +
  String.raw`\u3000-\u3004\u3008-\u3020\u30fb\ud800-\udfff\ufe00-\ufe6f\ufeff\ufff0-\uffff`;
/** Thai, Lao, Myanmar, Khmer, kana, Han and Hangul, whose words are not spaced or run into their endings. */
const UNSPACED =
  String.raw`\u0e01-\u0eff\u1000-\u1049\u104c-\u109f\u1780-\u17d3\u3005-\u3007\u3041-\u30fa\u30fc-\u30ff` +
  String.raw`\u3400-\u9fff\uac00-\ud7a3\uf900-\ufaff\u{20000}-\u{3ffff}`;
/** The vowel and tone marks of those scripts, which stay with their letter. */
const MARKS = String.raw`\u0e31\u0e34-\u0e3a\u0e47-\u0e4e\u0eb1\u0eb4-\u0ebc\u0ec8-\u0ecd\u102b-\u103e\u17b6-\u17d3`;
const EMOJI = String.raw`\u2600-\u27bf\u{1f300}-\u{1faff}`;

const WORD = new RegExp(
  `[^${SEPARATORS}${UNSPACED}${EMOJI}]{1,64}|[${UNSPACED}][${MARKS}]{0,8}|[${EMOJI}]`,
  'gu',
);
const HAS_UNSPACED = new RegExp(`[${UNSPACED}]`, 'u');

function fold(text: string): string {
  if (ASCII.test(text)) return text.toLowerCase();
  return text.replace(FOLDED, (run) => run.normalize('NFKC').toLowerCase());
}

/**
 * In lower case and Unicode's form NFKC. Where words are not spaced each character counts as one, so that pairs of
 * words are pairs of characters there.
 */
export function wordsOf(text: string): string[] {
  const words = fold(text).match(WORD) ?? [];
  return words.length > MAX_WORDS ? words.slice(0, MAX_WORDS) : words;
}

export const isUnspaced = (text: string): boolean => HAS_UNSPACED.test(text);
