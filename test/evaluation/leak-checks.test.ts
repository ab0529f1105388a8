import { expect, it } from 'vitest';
import { checkLeaks } from '../../shared/evaluation/leak-checks.js';
import { randomStream } from '../support/training.js';

function warningsFor(codes: number[], labels: number[]) {
  const levels = [...new Set(codes)].map(String);
  const features = [{ kind: 'categorical', name: 'paid', levels, oneHotLevels: levels.length }];
  return checkLeaks({
    target: 'tipped',
    problem: { task: 'binary', classCount: 2, features },
    label: Float64Array.from(labels),
    values: { rows: codes.length, columns: [Float64Array.from(codes)] },
    bins: { rows: codes.length, columns: [Uint8Array.from(codes)] },
  });
}

it('counts rows of one level as ties', () => {
  // All 1,800 positives and 80 of the 1,200 negatives have level 1, so the AUC is 1 - 40 / 1200.
  const codes = Array.from({ length: 3000 }, (_, i) => Number(i < 1880));
  const [{ message }] = warningsFor(
    codes,
    codes.map((_, i) => Number(i < 1800)),
  );
  expect(message).toContain('an AUC of 0.967');
});

it('gives no credit to many levels that merely hold the few positives', () => {
  for (let seed = 0; seed < 20; seed++) {
    const random = randomStream(seed);
    const codes = Array.from({ length: 3000 }, () => Math.floor(200 * random()));
    expect(
      warningsFor(
        codes,
        codes.map((_, i) => Number(i < 6)),
      ),
    ).toEqual([]);
  }
});
