import { sum } from '../../arithmetic.js';
import { columnNamed } from '../../table/columns.js';
import { cellText } from '../../table/frame.js';
import { statsOf, type TrainingStats } from '../../table/training-stats.js';
import { isUnspaced, wordsOf } from './words.js';

const MAX_TEXTS = 2000;
/** With fewer values, each is better learned as a category. */
const MIN_TEXTS = 30;
const MIN_SHARED_WORDS = 5;
/** Past this many words, a text is prose and no name of anything. */
const MAX_WORDS_OF_A_NAME = 12;

/** The first so many different values of the sample. */
function someTexts({ sample }: TrainingStats, name: string): string[] {
  const column = columnNamed(sample, name);
  const texts = new Set<string>();
  for (let row = 0; row < sample.rows && texts.size < MAX_TEXTS; row++) {
    const text = cellText(column, row);
    if (text !== null) texts.add(text);
  }
  return [...texts];
}

/**
 * Free text has several words to a value, and different values share some. That rules out ids, addresses of mail and
 * pages, and a fixed word before a number, such as "Order 1042".
 */
export function isFreeText(stats: TrainingStats, name: string): boolean {
  const { type, counts } = statsOf(stats, name);
  if (type !== 'text' || (counts && counts.size < MIN_TEXTS)) return false;
  const texts = someTexts(stats, name);
  const phrases = texts.filter((text) => /[^ ] +[^ ]/.test(text) || isUnspaced(text));
  if (texts.length < MIN_TEXTS || phrases.length < texts.length / 2) return false;

  const textsWith = new Map<string, number>();
  for (const word of texts.flatMap((text) => [...new Set(wordsOf(text))]))
    if (!/\d/.test(word)) textsWith.set(word, (textsWith.get(word) ?? 0) + 1);
  const shared = [...textsWith.values()].filter((count) => count > 1 && count < 0.9 * texts.length);
  return shared.length >= MIN_SHARED_WORDS && sum(shared) >= texts.length / 2;
}

export function isProse(stats: TrainingStats, name: string): boolean {
  const texts = someTexts(stats, name);
  return sum(texts.map((text) => wordsOf(text).length)) > MAX_WORDS_OF_A_NAME * texts.length;
}
