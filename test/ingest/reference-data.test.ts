import { describe, expect, it } from 'vitest';
import { hasReferenceData, referenceData } from '../support/reference-data.js';
import { contextAt, readWhole } from '../support/tables.js';

describe.skipIf(!hasReferenceData)('real files', () => {
  it.each([
    ['taxi-2013', 675_324, 9],
    ['yellow-2018-2019', 240_000, 18],
    ['tlc-layouts/yellow_tripdata_2013-*.csv', 12 * 98, 18],
    ['tlc-layouts/yellow_tripdata_2014-01.csv', 98, 18],
    ['tlc-layouts/yellow_tripdata_2015-01.csv', 99, 19],
    ['tlc-layouts/yellow_tripdata_2016-07.csv', 99, 17],
    ['tlc-layouts/azure_opendatasets_yellow_2016_5k.csv', 5000, 21],
    ['tlc-layouts/*.parquet', 20_000, 20],
    ['tabular/adult_train_noheader.csv', 32_561, 15],
    ['tabular/adult_test_noheader.csv', 16_281, 15],
    ['tabular/bank_additional_semicolon.csv', 4119, 21],
    ['tabular/california_housing.csv', 20_640, 10],
    ['tabular/ames_housing.tsv', 2930, 82],
    ['tabular/letter_recognition.csv', 20_000, 17],
  ])('reads every row of %s', async (location, rows, width) => {
    const { counts, columns } = await readWhole(location, contextAt(referenceData('.')));
    expect(counts).toEqual({ read: rows, rejected: 0, filtered: 0 });
    expect(columns).toHaveLength(width);
  });
});
