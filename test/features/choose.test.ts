import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  chooseVocabulary,
  countTerms,
  termCount,
  wordsInPair,
} from '../../shared/features/text/vocabulary.js';
import { MAX_WORDS, wordsOf } from '../../shared/features/text/words.js';
import { randomStream } from '../support/training.js';
import { frameOf, namesOf, planned, times, wordAt } from './tables.js';

const random = randomStream(2);
const upTo = (count: number) => Math.floor(random() * count);
const phrase = (words: number, among = 50) => times(words, () => wordAt(upTo(among))).join(' ');
const hex = (length: number) => times(length, () => upTo(16).toString(16)).join('');
const featuresOf = (cell, spec = {}) =>
  namesOf(planned(frameOf({ x: times(1500, cell), other: times(1500, random) }), spec)).slice(0, -1);

describe('words', () => {
  it.each([
    ["Don't STOP, it's 4x_fun!", ['don', 't', 'stop', 'it', 's', '4x', 'fun']],
    ['Cre\u0300me BRÛLÉE — ﬁne', ['crème', 'brûlée', 'fine']],
    ['Очень «хорошо»', ['очень', 'хорошо']],
    ['बहुत अच्छा।', ['बहुत', 'अच्छा']],
    ['جيد، جدا', ['جيد', 'جدا']],
    ['東京のＰＣ、ｶﾞ。', ['東', '京', 'の', 'pc', 'ガ']],
    ['ดีมาก', ['ดี', 'ม', 'า', 'ก']],
    ['ok👍❤️', ['ok', '👍', '❤']],
    // Unicode 16 gave U+A7CB a lower case, and U+1CCD6 a plain form.
    ['\ua7cb \u{1ccd6}', ['\ua7cb', '\u{1ccd6}']],
  ])('of %s', (text, words) => expect(wordsOf(text)).toEqual(words));

  it('are well formed and bounded in any text', () => {
    fc.assert(
      fc.property(
        fc.string({ unit: fc.integer({ min: 0, max: 0xffff }).map((code) => String.fromCharCode(code)) }),
        (text) =>
          wordsOf(text).every((word) => word.length > 0 && word.isWellFormed() && !word.includes(' ')),
      ),
      { seed: 1, numRuns: 500 },
    );
    expect(wordsOf('a '.repeat(5000))).toHaveLength(MAX_WORDS);
    expect(wordsOf('a'.repeat(1e6))[0]).toHaveLength(64);
  });

  it('keep the commonest terms within a limit, and no pair without its words', () => {
    const [column] = frameOf({ x: times(300, () => `of the ${phrase(8, 200)}`) }).columns;
    const { vocabulary } = chooseVocabulary(column, 300, 40);
    expect(termCount(vocabulary)).toBe(40);
    expect(vocabulary.words.slice(0, 2)).toEqual(['of', 'the']);
    expect([...vocabulary.pairs].map(wordsInPair)).toEqual([[0, 1]]);
    const { terms, counts } = countTerms(vocabulary, frameOf({ x: ['Of the new of'] }).columns[0], 1);
    expect([[...terms], [...counts]]).toEqual([
      [0, 1, 39],
      [2, 1, 1],
    ]);
  });
});

describe('the automatic search reads', () => {
  const names = times(300, () => phrase(3));
  const codes = times(60, () => 1000 + upTo(9000));
  const WIDE = ['x', 'x.count', 'x.target'];
  it.each([
    ['prose as text', () => phrase(20), ['x.words']],
    ['Chinese as text', () => times(20, () => String.fromCharCode(0x4e00 + upTo(300))).join(''), ['x.words']],
    ['product names as both text and category', () => names[upTo(300)], [...WIDE, 'x.words']],
    ['a wide category with encodings', () => wordAt(upTo(100)), WIDE],
    ['a narrow category as it is', () => names[upTo(10)], ['x']],
    ['scattered whole numbers as codes too', () => codes[upTo(60)], WIDE],
    ['serial whole numbers as codes too', () => 1 + upTo(150), WIDE],
    ['ages as numbers', () => 18 + upTo(30) + upTo(30), ['x']],
    [
      'amounts that heap on round values as numbers',
      () => (random() < 0.6 ? 50 * upTo(40) : upTo(1000) + upTo(1000)),
      ['x'],
    ],
    ['no UUID', () => [8, 4, 4, 4, 12].map(hex).join('-'), []],
    ['no numbered name', (i) => `Order no ${i}`, []],
    ['no mail address', (i) => `${wordAt(i % 40)}.${wordAt(Math.floor(i / 40))}@example.com`, []],
  ])('%s', (_, cell, expected) => expect(featuresOf(cell)).toEqual(expected));
});

it('gives a linear model columns only for the common levels of an encoded category', () => {
  const cells = times(1500, (i) => wordAt(i < 500 ? i % 5 : 5 + (i % 400)));
  expect(planned(frameOf({ x: cells }))[0]).toMatchObject({ levels: { length: 255 }, oneHotLevels: 5 });
});

describe('listed candidates', () => {
  const candidates = [{ learner: 'linear' }];
  it('get encodings and text only when the recipe asks', () => {
    expect(featuresOf(() => wordAt(upTo(100)), { candidates })).toEqual(['x']);
    expect(featuresOf(() => wordAt(upTo(100)), { candidates, encodings: true })).toHaveLength(3);
    expect(featuresOf(() => phrase(20), { candidates })).toEqual([]);
    expect(featuresOf(() => phrase(20), { candidates, text: ['x'] })).toEqual(['x.words']);
    expect(featuresOf(() => phrase(20), { text: [] })).toEqual([]);
  });

  it('get text when there is nothing else', () => {
    const frame = frameOf({ x: times(100, () => phrase(20)), id: times(100, () => hex(12)) });
    expect(namesOf(planned(frame, { candidates }))).toEqual(['x.words']);
  });
});
