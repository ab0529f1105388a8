import { readFileSync } from 'node:fs';
import path from 'node:path';
import { BlobServiceClient, ContainerSASPermissions } from '@azure/storage-blob';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { startAzurite } from '../../local/azurite.js';
import { listFiles, splitSecrets } from '../../shared/ingest/index.js';
import { tryBlobUrl } from '../../shared/ingest/locations.js';
import { anonymousOrSignedIn } from '../../shared/ingest/sources/blob-source.js';
import { openStore } from '../../shared/storage/open.js';
import { contextAt, folderWith, readWhole, writeParquet } from '../support/tables.js';

describe('local files', () => {
  const names = [
    't/b.csv',
    't/a[1].csv',
    't/y=1/c.tsv',
    't/_SUCCESS',
    't/.b.csv.crc',
    't/_temporary/d.csv',
    't/README.md',
  ];
  const folder = folderWith(Object.fromEntries(names.map((name) => [name, 'n\n1\n'])));
  const list = async (...locations: string[]) =>
    (await listFiles(locations, contextAt(folder))).map(({ location }) =>
      path.relative(folder, location).replaceAll('\\', '/'),
    );

  it('lists folders, globs and files, sorted and each once', async () => {
    expect(await list('t', 't/b.csv')).toEqual(['t/a[1].csv', 't/b.csv', 't/y=1/c.tsv']);
    expect(await list('t/*.csv')).toEqual(['t/a[1].csv', 't/b.csv']);
    expect(await list('**/*.tsv')).toEqual(['t/y=1/c.tsv']);
    expect(await list('t/y=*')).toEqual(['t/y=1/c.tsv']);
    expect(await list('t/a[1].csv', 't/_SUCCESS')).toEqual(['t/_SUCCESS', 't/a[1].csv']);
  });

  it('says when there are none', () =>
    expect(list('t/*.json')).rejects.toThrow('No data files were found at "t/*.json"'));

  it.each([
    path.join(folder, 't'),
    './t',
    'uploads/../runs',
    'runs/1/secrets.json',
    'recipes',
    'azure-webjobs-secrets/x',
  ])('forbids %s without a local root', (location) =>
    expect(listFiles([location], contextAt(null))).rejects.toMatchObject({ code: 'forbidden-location' }),
  );
});

describe('URLs', () => {
  it.each([
    'wasb://data@acme.blob.core.windows.net/a b/c.csv',
    'wasbs://data@acme.blob.core.windows.net/a%20b/c.csv',
    'abfss://data@acme.dfs.core.windows.net/a b/c.csv',
    'https://acme.blob.core.windows.net/data/a%20b/c.csv',
  ])('understands %s', (location) => {
    const endpoint = 'https://acme.blob.core.windows.net';
    expect(tryBlobUrl(location)).toEqual({
      endpoint,
      account: 'acme',
      path: 'data/a b/c.csv',
      isAzure: true,
    });
  });

  it.each([
    'https://acme.blob.core.windows.net.example.com/d/c.csv',
    'http://acme.blob.core.windows.net/d/c.csv',
    'file:///d/c.csv',
  ])('takes %s for no blob', (location) => expect(tryBlobUrl(location)).toBeNull());

  it('signs in only when an anonymous request finds nothing', async () => {
    const [open, closed] = [contextAt(null).store, contextAt(null).store];
    await open.write('data/open.csv', 'a');
    await closed.write('data/closed.csv', 'bb');
    const signIn = vi.fn(async () => closed);
    const blobs = anonymousOrSignedIn(open, signIn);
    expect((await blobs.stat('data/open.csv')).size).toBe(1);
    expect(signIn).not.toHaveBeenCalled();
    expect((await blobs.stat('data/closed.csv')).size).toBe(2);
  });
});

describe('blobs in Azurite', () => {
  let azurite, store, service, sas;
  const allowing = (sasTokens = {}) =>
    contextAt(null, { access: { localRoot: null, allowedAccounts: ['devstoreaccount1'], sasTokens } });

  beforeAll(async () => {
    azurite = await startAzurite();
    store = await openStore({ kind: 'connection-string', connectionString: azurite.connectionString });
    service = BlobServiceClient.fromConnectionString(azurite.connectionString);
    await service.createContainer('open', { access: 'container' });
    for (const container of ['open', 'closed'])
      await store.write(`${container}/t/city=São Paulo/a.csv`, 'n\n1\n');
    const expiresOn = new Date(Date.now() + 3_600_000);
    const url = await service
      .getContainerClient('closed')
      .generateSasUrl({ permissions: ContainerSASPermissions.parse('rl'), expiresOn });
    sas = url.split('?')[1];
  });
  afterAll(() => azurite.stop());

  it('reads a public container anonymously, and only from a listed account', async () => {
    expect((await readWhole(store.locate('open/t'), allowing())).rows).toEqual([[1, 'São Paulo']]);
    await expect(readWhole(store.locate('open/t'), contextAt(null))).rejects.toThrow(
      'FANFOLD_ALLOWED_ACCOUNTS',
    );
  });

  it('reads with a SAS token, which appears in no result, cache entry or error', async () => {
    const { locations, sasTokens } = splitSecrets([`${store.locate('closed/t')}/**/*.csv?${sas}`]);
    const context = allowing(sasTokens);
    const { rows, table } = await readWhole(locations[0], context);
    expect(rows).toEqual([[1, 'São Paulo']]);
    const cached = (await context.store.list('cache/')).map((blob) =>
      readFileSync(context.store.locate(blob.path), 'utf8'),
    );
    expect(cached).toHaveLength(1);
    const refusal = await listFiles([`${locations[0]}?${sas.replace('sp=rl', 'sp=rwl')}`], allowing()).catch(
      String,
    );
    expect(refusal).toContain('access was denied');
    expect(JSON.stringify([table, cached, refusal])).not.toContain('sig=');
  });

  it("takes a URL of the app's own account to its store, under the same rules", async () => {
    const context = contextAt(null, { store });
    const inOwnAccount = (container: string) =>
      `wasbs://${container}@devstoreaccount1.blob.core.windows.net/t`;
    expect((await readWhole(inOwnAccount('closed'), context)).rows).toEqual([[1, 'São Paulo']]);
    await expect(listFiles([inOwnAccount('runs')], context)).rejects.toMatchObject({
      code: 'forbidden-location',
    });
  });

  it('fetches only the wanted columns and row groups of a Parquet blob', async () => {
    const file = path.join(folderWith({}), 'wide.parquet');
    await writeParquet(file, 'SELECT i AS n, md5(i::VARCHAR) AS noise FROM range(81920) AS t(i)', 10_240);
    const bytes = readFileSync(file);
    await store.write('closed/wide.parquet', bytes);
    const read = vi.spyOn(store, 'read');
    const { rows, parts } = await readWhole(
      'closed/wide.parquet',
      contextAt(null, { store, partitionBytes: 400_000 }),
      {},
      { columns: ['n'] },
    );
    expect(parts).toHaveLength(4);
    expect(rows.length === 81_920 && rows.every(([n], row) => n === row)).toBe(true);
    const fetched = read.mock.calls
      .filter(([blob]) => blob === 'closed/wide.parquet')
      .reduce((sum, [, range]) => sum + range.length, 0);
    expect(fetched).toBeLessThan(bytes.length / 2);
  });
});
