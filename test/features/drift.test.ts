import { expect, it } from 'vitest';
import { binCounts, binMatrix, encodeFeatures } from '../../shared/features/encode.js';
import { measureDrift } from '../../shared/model/drift.js';
import { tallyFeatures } from '../../shared/model/tally.js';
import { randomStream } from '../support/training.js';
import { frameOf, planned, times } from './tables.js';

it('takes no chance among the rare values of a wide category for drift, but sees a common one go', () => {
  const random = randomStream(4);
  const names = (common: number) =>
    frameOf({
      name: times(1500, () => (random() < common ? 'house blend' : `n${Math.floor(random() * 8000)}`)),
    });
  const train = names(0.2);
  const features = planned(train, { encodings: false });
  const distributions = binCounts(features, binMatrix(features, encodeFeatures(features, train)));
  const warningsOf = (frame) =>
    measureDrift(
      { features, distributions },
      tallyFeatures(features, frame, encodeFeatures(features, frame)),
      0.25,
    ).warnings;
  expect(warningsOf(names(0.2))).toEqual([]);
  expect(warningsOf(names(0.01))).toHaveLength(1);
});
