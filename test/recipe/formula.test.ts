import fc from 'fast-check';
import { expect, it } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { expandFormula, parseFormula } from '../../shared/recipe/formula.js';

const COLUMNS = ['y', 'a', 'b', 'c'];

function expand(text: string, columns = COLUMNS) {
  const { terms, intercept } = expandFormula(parseFormula(text), columns);
  return [intercept ? '1' : '0', ...terms.map((term) => term.join(':'))].join(' ');
}

it.each([
  ['y ~ a + b', '1 a b'],
  ['y~.', '1 a b c'],
  ['y ~ . - b', '1 a c'],
  ['y ~ . - y', '1 a b c'],
  ['y ~ a - a + a', '1 a'],
  ['y ~ a:b + c + b:a + a:a', '1 c a a:b'],
  ['y ~ a*b*c - a:b:c', '1 a b c a:b a:c b:c'],
  ['y ~ a*b:c', '1 a b:c a:b:c'],
  ['y ~ (a + b):c', '1 a:c b:c'],
  ['y ~ .:c', '1 c a:c b:c'],
  ['y ~ . - (a + b)', '1 c'],
  ['y ~ 1', '1'],
  ['y ~ a + 0', '0 a'],
  ['y ~ a - 1', '0 a'],
  ['y ~ -1 + a', '0 a'],
  ['y ~ 0 + a + 1', '1 a'],
  ['y ~ a - 0', '1 a'],
  ['Y ~ A\n + `b`', '1 a b'],
])('%j is %s', (text, expected) => {
  expect(expand(text)).toBe(expected);
});

it('reads dotted, accented and numbered names, and prefers an exact match', () => {
  const columns = ['y', 'Sepal.Length', 'größe', '2nd', '1', 'x', 'X', '__proto__'];
  expect(expand('y ~ sepal.length + GRÖßE + 2nd + `1` + X + __proto__', columns)).toBe(
    '1 Sepal.Length größe 2nd 1 X __proto__',
  );
});

it.each([
  ['', /ends where the target column should be/],
  ['y a', /has "a" at character 3 where "~" should be/],
  ['y ~ a +', /ends where a column should be/],
  ['y ~ a b', /has "b" at character 7/],
  ['y ~ a^2', /has "\^" at character 6/],
  ['y ~ 2', /has "2"/],
  ['y ~ (a', /ends where "\)" should be/],
  ['y ~ `a', /has "`"/],
  ['y ~ log(a)', /calls "log".*"derive"/],
  ['y ~ a:0', /0 or 1 beside ":"/],
  ['y ~ a + y:b', /target "y" on both sides/],
  ['y ~ a + bb', /"bb", which is not a column. Did you mean "b"\?/],
  ['z ~ a', /"z", which is not a column/],
  [`y ~ ${'('.repeat(40)}a`, /nests more than 32/],
])('refuses %j', (text, message) => {
  expect(() => expand(text)).toThrow(message);
});

it('takes a very long sum, and refuses an explosion of terms', () => {
  expect(expand(`y ~ ${'a + '.repeat(20_000)}b`)).toBe('1 a b');
  const wide = ['y', ...Array.from({ length: 60 }, (_, j) => `x${j}`)];
  expect(() => expand('y ~ .*.*.*.', wide)).toThrow(/more than 10000 terms/);
});

it('gives back any backquoted name', () => {
  const quote = (name: string) => `\`${name.replace(/[`\\]/g, '\\$&')}\``;
  const name = fc.string({
    minLength: 1,
    unit: fc.oneof(fc.constantFrom(...'`\\~+ \n'), fc.string({ unit: 'binary', minLength: 1, maxLength: 1 })),
  });
  const property = fc.property(fc.uniqueArray(name, { minLength: 2 }), ([target, ...others]) => {
    const formula = parseFormula(`${quote(target)} ~ ${others.map(quote).join('+')}`);
    expect(formula.target).toBe(target);
    expect(expandFormula(formula, [target, ...others]).terms).toEqual(others.map((other) => [other]));
  });
  fc.assert(property, { seed: 1 });
});

it('agrees with set algebra on random expressions, written with as few parentheses as precedence allows', () => {
  // A term is a bit mask of its columns.
  type Expression = { text: string; rank: number; masks: number[] };
  const RANKS = { '+': 0, '-': 0, '*': 1, ':': 2 };
  const atoms = Object.entries({ a: [1], b: [2], c: [4], '.': [1, 2, 4] }).map(([text, masks]) => ({
    text,
    rank: 3,
    masks,
  }));
  const join = ([left, operator, right]: [Expression, keyof typeof RANKS, Expression]): Expression => {
    const rank = RANKS[operator];
    const pairs = left.masks.flatMap((a) => right.masks.map((b) => a | b));
    const union = [...left.masks, ...right.masks];
    const masks = {
      '+': union,
      '-': left.masks.filter((a) => !right.masks.includes(a)),
      '*': [...union, ...pairs],
      ':': pairs,
    };
    const text = (side: Expression, least: number) => (side.rank < least ? `(${side.text})` : side.text);
    return {
      text: `${text(left, rank)} ${operator} ${text(right, rank + 1)}`,
      rank,
      masks: [...new Set(masks[operator])],
    };
  };
  const { expression } = fc.letrec<{ expression: Expression }>((tie) => ({
    expression: fc.oneof({ maxDepth: 4 }, fc.constantFrom(...atoms), {
      weight: 3,
      arbitrary: fc
        .tuple(tie('expression'), fc.constantFrom('+', '-', '*', ':'), tie('expression'))
        .map(join),
    }),
  }));
  const property = fc.property(expression, ({ text, masks }) => {
    const { terms } = expandFormula(parseFormula(`y ~ ${text}`), COLUMNS);
    const found = terms.map((term) => term.reduce((mask, name) => mask + 2 ** 'abc'.indexOf(name), 0));
    expect(found.sort()).toEqual(masks.toSorted());
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

it('answers any text with terms or a one-line UserError', () => {
  const soup = fc.string({ unit: fc.constantFrom(...'yabz~+-.:*01()` \n\\^'), maxLength: 12 });
  const property = fc.property(
    fc.oneof(
      soup.map((text) => `y~${text}`),
      soup,
      fc.string({ unit: 'binary' }),
    ),
    (text) => {
      try {
        return /^[01]( [abc](:[abc])*)*$/.test(expand(text));
      } catch (error) {
        return error instanceof UserError && !error.message.includes('\n');
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
