import { expect, it } from 'vitest';
import { lookalikeWarnings } from '../../shared/explore/lookalikes.js';
import { profileTable } from '../../shared/explore/profile-table.js';
import { openTable } from '../../shared/ingest/index.js';
import { contextAt, folderWith } from '../support/tables.js';

async function profile(text: string, cleaning = {}, maxSampleCells?: number) {
  const context = contextAt(folderWith({ 'data.csv': text }), { partitionBytes: 100_000 });
  return profileTable(
    await openTable(['data.csv'], {}, context),
    { derive: [], ...cleaning },
    context,
    maxSampleCells,
  );
}

it('profiles numbers, text and dates', async () => {
  const { rows, columns } = await profile('n,k,d\n1,b,2024-01-31\n2,a,\n2,b,2023-05-06\n10,,\n,c,\n');
  expect(rows).toBe(5);
  // numpy.quantile([1, 2, 2, 10], [0.05, 0.25, 0.5, 0.75, 0.95])
  const quantiles = { p05: 1.15, p25: 1.75, p50: 2, p75: 4, p95: expect.closeTo(8.8, 12) };
  expect(columns).toMatchObject([
    { type: 'integer', missing: 1, distinct: 3, min: 1, max: 10, mean: 3.75, quantiles },
    {
      type: 'text',
      missing: 1,
      distinct: 3,
      min: null,
      top: [
        { value: 'b', count: 2 },
        { value: 'a', count: 1 },
        { value: 'c', count: 1 },
      ],
    },
    { type: 'date', missing: 3, distinct: 2, min: '2023-05-06', max: '2024-01-31', mean: null },
  ]);
});

it('keeps counts, range and mean exact for a table larger than its sample', async () => {
  const lines = Array.from({ length: 50_000 }, (_, row) => `${row},${row % 10 ? `k${row % 7}` : ''}`);
  const { sample, columns } = await profile(`n,k\n${lines.join('\n')}\n`, {}, 10_000);
  const [n, k] = columns;
  expect(sample.rows).toBeLessThan(6000);
  expect(n).toMatchObject({ missing: 0, min: 0, max: 49_999, mean: 24_999.5, approximate: true });
  expect(k).toMatchObject({ missing: 5000, distinct: 7, approximate: false });
  // Four standard errors of the distinct count and of the sample's median.
  expect(Math.abs(n.distinct / 50_000 - 1)).toBeLessThan(0.04);
  expect(Math.abs(n.quantiles.p50 / 25_000 - 1)).toBeLessThan(0.06);
});

it('says when a filter keeps nothing', () =>
  expect(profile('n\n1\n', { where: 'n > 1' })).rejects.toThrow('None of the 1 rows is kept'));

it('warns of categories that differ only in spelling', async () => {
  const { sample } = await profile('city,grade,n\nOslo,A,1\noslo.,A+,2\n');
  expect(lookalikeWarnings(sample).map(({ message }) => message)).toEqual([
    expect.stringContaining('both "Oslo" and "oslo."'),
  ]);
});
