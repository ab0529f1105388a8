import { expect, it } from 'vitest';
import { rowHashes } from '../../shared/sampling/split.js';
import { contentHashes, emptyFilter, TrainingRows } from '../../shared/registry/training-rows.js';
import { contentKey } from '../../shared/storage/content-key.js';
import { readDocument } from '../../shared/storage/documents.js';
import { workspace } from '../support/training.js';

it('hashes alike what only rounding, the sign of zero or the kind of NaN sets apart', () => {
  const hashOf = (...values: number[]) =>
    contentHashes({ rows: 1, columns: values.map((value) => Float64Array.of(value)) })[0];
  expect(hashOf(0.1, 0, NaN)).toBe(hashOf(Math.fround(0.1), -0, -NaN));
  expect(new Set([hashOf(1, 2), hashOf(2, 1), hashOf(1, NaN), hashOf(1, 0), hashOf(0, 1)]).size).toBe(5);
});

it('keeps its stored form, since a filter read with other hashes would forget every row', async () => {
  const content = contentHashes({ rows: 2, columns: [Float64Array.of(1.5, NaN)] });
  const built = new TrainingRows(emptyFilter({ train: 1, test: 1 }), []);
  built.add(
    { place: Uint32Array.of(7, 2 ** 32 - 1), content, label: Float64Array.of(0, 1) },
    Uint32Array.of(0),
    Uint32Array.of(1),
  );
  const { store } = workspace();
  await built.write(store, 'models/m/rows.json');
  expect(contentKey(await readDocument(store, 'models/m/rows.json'))).toMatchInlineSnapshot(
    `"bdf7c63b88e332ce84d095fba1da5f41"`,
  );
});

it('never forgets a row, and mistakes few others for one, also when stored', async () => {
  const rows = new Uint32Array(90_000).map((_, row) => row);
  const [training, test, others] = [0, 1, 2].map((part) => rows.filter((row) => row % 3 === part));
  // Small whole numbers are the hardest for a light hash.
  const columns = [
    Float64Array.from(rows, (row) => row % 300),
    Float64Array.from(rows, (row) => Math.floor(row / 300)),
  ];
  const content = contentHashes({ rows: rows.length, columns });
  const prints = { place: rowHashes(1, 2, Float64Array.from(rows)), content, label: columns[0] };
  const built = new TrainingRows(emptyFilter({ train: training.length, test: test.length }), []);
  built.add(prints, training, test);
  const { store } = workspace();
  await built.write(store, 'models/m/rows.json');
  const stored = (await TrainingRows.read(store, 'models/m/rows.json'))!;

  const share = (some: Uint32Array, holds: (row: number) => boolean) =>
    some.filter(holds).length / some.length;
  const byPlace = (row: number) => stored.trainedOnPlace(prints, row);
  const byContent = (row: number) => stored.trainedOnContent(prints, row);
  const whole = stored.recognizer(prints);
  expect([
    share(training, byPlace),
    share(training, byContent),
    share(training, whole),
    share(test, whole),
  ]).toEqual([1, 1, 1, 1]);
  // Four bits in a 32-bit word, at 3.2 keys a word, give about 2.5%.
  for (const holds of [byPlace, byContent, whole]) expect(share(others, holds)).toBeLessThan(0.035);
});
