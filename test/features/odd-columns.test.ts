import { describe, expect, it } from 'vitest';
import { houseRows, withRows } from '../support/training.js';

const models = (target: string, learner: string) => [{ target, candidates: [{ learner }] }];

describe('columns as other tools save them', () => {
  it('does not learn from the row numbers of a sorted table', async () => {
    const sorted = houseRows(80).sort((a, b) => a.price - b.price);
    const rows = sorted.map(({ size, price }, row) => ({ '': row, size, price }));
    const { file } = await withRows(rows).train({ models: models('price', 'linear') });
    expect(file.inputs.map(({ name }) => name)).toEqual(['size']);
  });

  it('warns of classes that are one class spelled twice, or a missing value', async () => {
    const rows = houseRows(80).map(({ size }, row) => ({ size, sold: ['Yes', 'yes', 'No', 'NA'][row % 4] }));
    const { codes } = await withRows(rows).train({ models: models('sold', 'logistic') });
    expect(codes).toEqual(expect.arrayContaining(['lookalike-values', 'marker-as-class']));
  });
});
