import path from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { exampleText } from '../examples/run-example.js';
import { writeParquet } from '../support/tables.js';
import { workspace } from '../support/training.js';

it('runs the example of joins on a share of its flights', async () => {
  const examples = path.join(import.meta.dirname, '../../examples');
  const recipe = parse(exampleText('flights-joined'));
  const { folder, train } = workspace();
  const data = path.join(folder, 'flights.parquet');
  const flights = `read_parquet('${path.join(examples, recipe.data)}', file_row_number = true)`;
  await writeParquet(
    data,
    `SELECT * EXCLUDE file_row_number FROM ${flights} WHERE file_row_number % 500 = 0`,
  );

  const { joins, file, codes } = await train({ ...recipe, data }, { baseDir: examples });
  expect(joins.map(({ rows, matched }) => matched > 0.9 * rows)).toEqual([true, true, true]);
  expect(file.inputs.map(({ name }) => name)).toEqual(['date', 'distance', 'origin', 'destination']);
  expect(codes).not.toContain('joined-strictly');
});
