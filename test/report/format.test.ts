import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  clip,
  formatCount,
  formatDuration,
  formatNumber,
  formatParamsBeside,
  formatScore,
  formatShare,
} from '../../shared/report/format.js';
import { html } from '../../shared/report/html.js';

it.each([
  [0, '0'],
  [-0, '0'],
  [0.1 + 0.2, '0.3'],
  [0.00012345, '0.0001234'],
  [-1234.56, '−1,235'],
  [180921.2, '180,921'],
  [1e-7, '1e−7'],
  [2.5e20, '2.5e20'],
  [NaN, '–'],
])('writes %d as %s', (value, text) => expect(formatNumber(value)).toBe(text));

it('writes numbers that read back to four digits', () => {
  const finite = fc.double({ min: 1e-4, max: 1e11, noNaN: true });
  fc.assert(
    fc.property(
      finite,
      (value) => Math.abs(Number(formatNumber(value).replaceAll(',', '')) / value - 1) < 6e-4,
    ),
    { seed: 1 },
  );
});

it('groups digits as Intl does', () => {
  fc.assert(
    fc.property(fc.maxSafeNat(), (count) => formatCount(count) === count.toLocaleString('en-US')),
    { seed: 1 },
  );
});

it('keeps trailing zeros in scores, and never rounds a share to all or none', () => {
  expect([formatScore('auc', 0.5), formatScore('rmse', 1.2), formatScore('rmse', 48_000.4)]).toEqual([
    '0.5000',
    '1.200',
    '48,000',
  ]);
  expect(formatScore('r2', -1e-9)).toBe('0.0000');
  expect([0, 1e-5, 0.25, 0.99999, 1].map(formatShare)).toEqual(['0%', '<0.1%', '25.0%', '>99.9%', '100%']);
});

it('carries into the next unit of time', () => {
  expect([0.0123, 0.9999, 59.99, 119.7, 3725].map(formatDuration)).toEqual([
    '12 ms',
    '1.0 s',
    '1 min 0 s',
    '2 min 0 s',
    '1 h 2 min',
  ]);
});

it('does not clip through a character', () => {
  expect(clip('ab😀😀', 4)).toBe('ab…');
});

it('lets no text end an attribute or begin a tag', () => {
  const hostile = fc.string({ unit: fc.constantFrom(...'<>"\'&;a /=') });
  fc.assert(
    fc.property(hostile, (text) =>
      /^<p title="[^<>"']*">[^<>]*<\/p>$/.test(html`<p title="${text}">${[text]}</p>`.markup),
    ),
    { seed: 1 },
  );
  expect(html`${html`<b>${'&lt;'}</b>`}${false}${null}${0}`.markup).toBe('<b>&amp;lt;</b>0');
});

it.each([
  [{ a: 1, b: 2, c: 9 }, 'as #1, but c 9'],
  [{ a: 1, b: 2, c: 3 }, 'a 1, b 2, c 3'],
  [{ a: 1, b: 8, c: 9 }, 'a 1, b 8, c 9'],
  // Without c it has the default, which "as #1" would misstate.
  [{ a: 1, b: 2, d: 4 }, 'a 1, b 2, d 4'],
])('tells the parameters %j by their difference only where that is shorter and true', (params, text) => {
  expect(formatParamsBeside(params, { a: 1, b: 2, c: 3 }, '#1').replaceAll('\u00a0', ' ')).toBe(text);
});
