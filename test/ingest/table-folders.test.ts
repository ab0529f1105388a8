import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { BlobServiceClient, ContainerSASPermissions } from '@azure/storage-blob';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { namesInFolder } from '../../local/api/upload-data.js';
import { startAzurite } from '../../local/azurite.js';
import { splitSecrets } from '../../shared/ingest/index.js';
import { anonymousOrSignedIn } from '../../shared/ingest/sources/blob-source.js';
import { listLocal } from '../../shared/ingest/sources/list-files.js';
import { recipeFedBy } from '../../shared/runs/uploads.js';
import { openStore } from '../../shared/storage/open.js';
import { contextAt, folderWith, readWhole } from '../support/tables.js';
import { tempFolder } from '../support/temp-folder.js';
import {
  DeltaFolder,
  metaData,
  padded,
  protocol,
  remove,
  VECTOR_FILE,
  vectorInFile,
  withDeletions,
} from './delta-tables.js';

const root = tempFolder();

beforeAll(async () => {
  const table = new DeltaFolder(path.join(root, 'lake/all/t'));
  const old = await table.data('k=1/old.parquet', 'SELECT 0 AS id', { k: '1' });
  const one = await table.data('k=1/a.parquet', 'SELECT unnest([-1, 1]) AS id', { k: '1' });
  const two = await table.data('k=2/b.parquet', 'SELECT 2 AS id', { k: '2' });
  table.commit(protocol('deletionVectors'), metaData({ id: 'integer', k: 'integer' }, ['k']), old);
  table.commit(remove(old), withDeletions(one, vectorInFile(table, [0])), two);
  // As UniForm leaves it, for readers of Iceberg.
  table.write('metadata/v1.metadata.json', '{}');
  table.write('notes.csv', 'id\n7\n');

  const lake = new DeltaFolder(path.join(root, 'lake'));
  lake.write('all/z.csv', 'id,k\n3,3\n');
  lake.write('ice/metadata/00001-80a083e8-7026-4e79-81be-64bd76c43a11.metadata.json', '{}');
  lake.write('hudi/.hoodie/hoodie.properties', 'hoodie.table.name=t');
  for (const name of ['ice/data/a.parquet', 'hudi/2024/a.parquet']) await lake.data(name, 'SELECT 1 AS id');
  lake.write(
    'cloned/_delta_log/' + padded(0) + '.json',
    [protocol(), metaData({ id: 'integer' }), { add: { path: '../../runs/a.parquet' } }]
      .map((action) => JSON.stringify(action))
      .join('\n'),
  );
  lake.write('papers/scan.pdf', '%PDF-1.7');
});

describe.each(['a folder', 'the store', 'another account'])('in %s', (place) => {
  const context = contextAt(place === 'a folder' ? root : null);
  let azurite;
  let at = (location: string) => location;
  beforeAll(async () => {
    if (place === 'a folder') return;
    azurite = place === 'another account' ? await startAzurite() : null;
    const { connectionString } = azurite ?? {};
    const store = azurite ? await openStore({ kind: 'connection-string', connectionString }) : context.store;
    const names = readdirSync(root, { recursive: true }) as string[];
    for (const name of names.filter((one) => statSync(path.join(root, one)).isFile()))
      await store.write(name.replaceAll('\\', '/'), readFileSync(path.join(root, name)));
    if (!azurite) return;

    const container = BlobServiceClient.fromConnectionString(connectionString).getContainerClient('lake');
    const grant = {
      permissions: ContainerSASPermissions.parse('rl'),
      expiresOn: new Date(Date.now() + 3_600_000),
    };
    const { sasTokens } = splitSecrets([await container.generateSasUrl(grant)]);
    context.access = { localRoot: null, allowedAccounts: ['devstoreaccount1'], sasTokens };
    at = (location) => location.replace('lake', container.url);
  });
  afterAll(() => azurite?.stop());

  it.each([
    ['lake/all/t', [1, 2], ['not-in-table']],
    ['lake/all/', [1, 2, 3], ['not-in-table']],
    ['lake/all/t*', [1, 2], ['not-in-table']],
    ['lake/all/**/*.parquet', [1, 2], []],
    ['lake/all/t/k=*/*.parquet', [1, 2], []],
    ['lake/all/t/*/{a,old}.parquet', [1], ['part-of-table']],
    ['lake/all/t/notes.csv', [7], []],
  ])('reads only current rows at %s', async (location, ids, warnings) => {
    const { rows, table } = await readWhole(at(location), context);
    expect([rows.map(([id]) => id), table.warnings.map(({ code }) => code)]).toEqual([ids, warnings]);
  });

  it.each([
    ['lake/all/t/k=1', 'is inside the Delta table'],
    ['lake/all/t/k=1/*.parquet', 'is inside the Delta table'],
    ['lake/all/t/k=1/old.parquet', 'is inside the Delta table'],
    ['lake/all/t/*/old.parquet', 'matches 0 of the 2 current files'],
    ['lake/ice', 'is an Apache Iceberg table'],
    ['lake/ice/data/a.parquet', 'is an Apache Iceberg table'],
    ['lake/i*/data/*.parquet', 'is an Apache Iceberg table'],
    ['lake/hudi', 'is an Apache Hudi table'],
    ['lake/hudi/2024/', 'is an Apache Hudi table'],
    ['lake/cloned', place === 'a folder' ? 'which is missing' : 'has a file outside its folder'],
    ['lake/papers', 'scan.pdf is a PDF document, not a table'],
  ])('refuses %s', (location, message) => expect(readWhole(at(location), context)).rejects.toThrow(message));
});

it('warns that read.version does nothing for other data', async () => {
  const { table } = await readWhole('a.csv', contextAt(folderWith({ 'a.csv': 'n\n1\n' })), { version: 1 });
  expect(table.warnings).toMatchObject([{ code: 'version-unused' }]);
});

it('sends a table to an app with its log, and a commit there counts as an upload', async () => {
  const names = namesInFolder(await listLocal('lake/all/t', root));
  expect(names).toEqual(
    expect.arrayContaining([`_delta_log/${padded(1)}.json`, 'k=1/old.parquet', VECTOR_FILE]),
  );
  await expect(listLocal('lake/all/t/*/*.parquet', root)).rejects.toThrow('can only be sent whole');
  const fed = [`${padded(1)}.json`, `${padded(1)}.crc`, '_last_checkpoint'].map((name) =>
    recipeFedBy(`uploads/tips/_delta_log/${name}`),
  );
  expect(fed).toEqual(['tips', null, null]);
});

it('does not sign in to look for a log above public data', async () => {
  const signIn = vi.fn();
  const reader = anonymousOrSignedIn({ list: () => Promise.resolve([]) } as never, signIn);
  expect([await reader.listAsBefore!('open/_delta_log/'), signIn.mock.calls]).toEqual([[], []]);
});
