import path from 'node:path';
import { expect, it } from 'vitest';
import { DeltaFolder, metaData, protocol, remove } from '../ingest/delta-tables.js';
import { scoreFolder } from '../scoring/score-file.js';
import { workspace } from '../support/training.js';

const rows = (from: number) =>
  `SELECT range AS x, 2 * range + range % 3 AS y FROM range(${from}, ${from + 100})`;

it('trains on a version of a Delta table, names it in the lineage, and parses only what an append adds', async () => {
  const { folder, train } = workspace();
  const table = new DeltaFolder(path.join(folder, 'lake'));
  const dropped = await table.data('0.parquet', rows(0));
  table.commit(protocol(), metaData({ x: 'long', y: 'long' }), dropped);
  table.commit(
    remove(dropped),
    await table.data('1.parquet', rows(100)),
    await table.data('2.parquet', rows(200)),
  );
  const recipe = { data: 'lake', models: [{ target: 'y', candidates: [{ learner: 'linear' }] }] };
  const factsOf = ({ rows, partitions, file }) => [
    rows.read,
    partitions.reused,
    file.lineage.files.find(({ deltaTable }) => deltaTable).deltaTable.version,
  ];

  expect(factsOf(await train(recipe))).toEqual([200, 0, 1]);
  table.commit(await table.data('3.parquet', rows(300)));
  expect(factsOf(await train(recipe))).toEqual([300, 2, 2]);
  const pinned = await train({ ...recipe, read: { version: 0 } });
  expect(factsOf(pinned)).toEqual([100, 0, 0]);
  expect((await scoreFolder(pinned.file, table.root)).summary.rows).toBe(300);
});
