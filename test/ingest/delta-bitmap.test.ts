import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodeZ85, readBitmap } from '../../shared/ingest/delta/bitmap.js';
import { bitmapOf, INLINE_VECTOR } from './delta-tables.js';

const rowsOf = (runs: number[]) =>
  runs.flatMap((first, at) =>
    at % 2 ? [] : Array.from({ length: runs[at + 1] - first }, (_, i) => first + i),
  );

/** Stretches of rows, thin or dense enough for each kind of container, and some past 32 bits. */
const someRows = (longest: number) =>
  fc
    .array(
      fc.tuple(
        fc.constantFrom(0, 0, 2 ** 32),
        fc.nat(400_000),
        fc.nat(longest),
        fc.integer({ min: 1, max: 3 }),
      ),
      { maxLength: 6, size: 'max' },
    )
    .map((stretches) =>
      stretches.flatMap(([base, first, length, step]) =>
        Array.from({ length }, (_, i) => base + first + i * step),
      ),
    )
    .map((rows) => [...new Set(rows)].sort((a, b) => a - b));

it('reads the examples of the protocol and of Z85', () => {
  expect(rowsOf(readBitmap(decodeZ85(INLINE_VECTOR.pathOrInlineDv)!)!)).toEqual([3, 4, 7, 11, 18, 29]);
  expect(decodeZ85('HelloWorld')!.toString('hex')).toBe('864fd26fb559f75b');
  expect(['Hell', 'Hell~', '#####'].map(decodeZ85)).toEqual([null, null, null]);
});

it('reads back any set of rows', () =>
  fc.assert(
    fc.property(
      someRows(7000),
      fc.boolean(),
      (rows, hasRuns) => String(rowsOf(readBitmap(bitmapOf(rows, hasRuns))!)) === String(rows),
    ),
    { seed: 1, numRuns: 25 },
  ));

it('gives null for a bitmap that is cut short, and ascending runs or null for a damaged one', () =>
  fc.assert(
    fc.property(
      someRows(12),
      fc.boolean(),
      fc.array(fc.tuple(fc.nat(), fc.nat(255))),
      fc.nat(),
      (rows, hasRuns, changes, cut) => {
        const bytes = bitmapOf(rows, hasRuns);
        expect(readBitmap(bytes.subarray(0, cut % bytes.length))).toBeNull();
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        return (readBitmap(bytes) ?? []).every((row, at, runs) => at === 0 || row >= runs[at - 1]);
      },
    ),
    { seed: 2, numRuns: 1000 },
  ));
