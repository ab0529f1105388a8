import { sum } from '../../arithmetic.js';
import { byFrequency } from '../../table/column-stats.js';
import { cellText, type Column } from '../../table/frame.js';
import { oncePerObject } from '../once.js';
import { isUnspaced, wordsOf } from './words.js';

/** The terms of a text column: first its words, then its pairs of neighbouring words. */
export interface Vocabulary {
  words: string[];
  /** Each is 65,536 x the index of its first word + that of its second. */
  pairs: Uint32Array;
}

/** Row r has its terms from `starts[r]` up to `starts[r + 1]`, each once. */
export interface TermCounts {
  starts: Uint32Array;
  terms: Uint16Array;
  counts: Uint16Array;
}

export const MAX_TERMS = 2 ** 16 - 1;
/** A term of one row says nothing about another. */
export const MIN_ROWS_PER_TERM = 2;
/** The vocabulary is chosen from about so many characters. */
const MAX_CHARACTERS = 2 ** 24;

const pairOf = (first: number, second: number): number => (first << 16) | second;
export const wordsInPair = (pair: number): [number, number] => [pair >>> 16, pair & 0xffff];
export const termCount = ({ words, pairs }: Vocabulary): number => words.length + pairs.length;

export function spellTerm({ words, pairs }: Vocabulary, term: number): string {
  if (term < words.length) return words[term];
  const both = wordsInPair(pairs[term - words.length]).map((word) => words[word]);
  return both.join(both.every(isUnspaced) ? '' : ' ');
}

/** Evenly spaced rows, if all would be too much to read. */
function textsOf(column: Column, rows: number): string[] {
  const texts = Array.from({ length: rows }, (_, row) => cellText(column, row) ?? '');
  const stride = Math.ceil(sum(texts.map(({ length }) => length)) / MAX_CHARACTERS);
  return texts.filter((_, row) => stride <= 1 || row % stride === 0);
}

/** Rows by pair. They are counted by sorting, since a map of millions of pairs would take far more memory. */
function countPairs(texts: string[], words: string[]): [number, number][] {
  const indexes = new Map(words.map((word, index) => [word, index]));
  const all: number[] = [];
  for (const text of texts) {
    const known = wordsOf(text).map((word) => indexes.get(word) ?? -1);
    const pairs = new Set<number>();
    for (let i = 1; i < known.length; i++)
      if (known[i - 1] >= 0 && known[i] >= 0) pairs.add(pairOf(known[i - 1], known[i]));
    for (const pair of pairs) all.push(pair);
  }
  const sorted = Uint32Array.from(all).sort();
  const counted: [number, number][] = [];
  for (let from = 0, to = 1; from < sorted.length; to++) {
    if (to < sorted.length && sorted[to] === sorted[from]) continue;
    if (to - from >= MIN_ROWS_PER_TERM) counted.push([sorted[from], to - from]);
    from = to;
  }
  return counted;
}

/** The terms that the most rows have, at most `limit` of them, and how many of them a row has on average. */
export function chooseVocabulary(
  column: Column,
  rows: number,
  limit: number,
): { vocabulary: Vocabulary; termsPerRow: number } {
  const texts = textsOf(column, rows);
  const rowsWith = new Map<string, number>();
  for (const text of texts)
    for (const word of new Set(wordsOf(text))) rowsWith.set(word, (rowsWith.get(word) ?? 0) + 1);
  for (const [word, count] of rowsWith) if (count < MIN_ROWS_PER_TERM) rowsWith.delete(word);
  const words = byFrequency(rowsWith).slice(0, limit);
  const spelled = words.map(([word]) => word);
  const pairs = countPairs(texts, spelled).sort((a, b) => b[1] - a[1] || a[0] - b[0]);

  // A word is in as many rows as any of its pairs, and wins a tie, so a pair is never kept without its words.
  let [wordCount, pairCount, entries] = [0, 0, 0];
  while (wordCount + pairCount < Math.min(limit, words.length + pairs.length)) {
    const takesWord = (words[wordCount]?.[1] ?? 0) >= (pairs[pairCount]?.[1] ?? 0);
    entries += takesWord ? words[wordCount++][1] : pairs[pairCount++][1];
  }
  return {
    vocabulary: {
      words: spelled.slice(0, wordCount),
      pairs: Uint32Array.from(pairs.slice(0, pairCount), ([pair]) => pair),
    },
    termsPerRow: Math.ceil(entries / texts.length),
  };
}

const indexOf = oncePerObject(({ words, pairs }: Vocabulary) => ({
  words: new Map(words.map((word, index) => [word, index])),
  pairs: new Map(Array.from(pairs, (pair, index) => [pair | 0, words.length + index])),
}));

function termsIn(text: string, vocabulary: Vocabulary): Map<number, number> {
  const { words, pairs } = indexOf(vocabulary);
  const counts = new Map<number, number>();
  const add = (term: number | undefined): unknown =>
    term !== undefined && counts.set(term, (counts.get(term) ?? 0) + 1);
  let previous: number | undefined;
  for (const word of wordsOf(text)) {
    const term = words.get(word);
    add(term);
    if (previous !== undefined && term !== undefined) add(pairs.get(pairOf(previous, term)));
    previous = term;
  }
  return counts;
}

function doubled(cells: Uint16Array): Uint16Array<ArrayBuffer> {
  const grown = new Uint16Array(2 * cells.length);
  grown.set(cells);
  return grown;
}

export function countTerms(vocabulary: Vocabulary, column: Column, rows: number): TermCounts {
  const starts = new Uint32Array(rows + 1);
  let [terms, counts, end] = [new Uint16Array(256), new Uint16Array(256), 0];
  for (let row = 0; row < rows; row++) {
    for (const [term, count] of termsIn(cellText(column, row) ?? '', vocabulary)) {
      if (end === terms.length) [terms, counts] = [doubled(terms), doubled(counts)];
      terms[end] = term;
      counts[end++] = count;
    }
    starts[row + 1] = end;
  }
  return { starts, terms: terms.subarray(0, end), counts: counts.subarray(0, end) };
}
