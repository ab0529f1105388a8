import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startAzurite, type Azurite } from '../../local/azurite.js';
import { UserError } from '../../shared/errors.js';
import { readDocument, updateDocument } from '../../shared/storage/documents.js';
import { openStore } from '../../shared/storage/open.js';
import type { BlobStore, ByteRange, StoreSpec } from '../../shared/storage/store.js';
import { tempFolder } from '../support/temp-folder.js';

let azurite: Azurite;
beforeAll(async () => {
  azurite = await startAzurite();
});
afterAll(() => azurite.stop());

const specs: Record<string, () => StoreSpec> = {
  'a folder': () => ({ kind: 'folder', root: tempFolder() }),
  Azurite: () => ({ kind: 'connection-string', connectionString: azurite.connectionString }),
};

describe.each(Object.keys(specs))('a store on %s', (kind) => {
  let store: BlobStore;
  beforeAll(async () => {
    store = await openStore(specs[kind]());
  });
  const text = async (path: string, range?: ByteRange) => {
    const blob = await store.read(path, range);
    return blob && Buffer.from(blob.bytes).toString();
  };
  const paths = async (prefix: string) => (await store.list(prefix)).map((blob) => blob.path);

  it('treats a missing container as empty', async () => {
    expect(await store.read('absent/a')).toBeNull();
    expect(await store.stat('absent/a')).toBeNull();
    expect(await store.list('absent/')).toEqual([]);
    expect(await store.listFolders('absent/')).toEqual([]);
    expect(await store.write('absent/a', 'x', { ifMatch: '"1"' })).toBeNull();
    await store.delete('absent/a');
  });

  it('reports one ETag from write, read, stat and list, and a new one after each write', async () => {
    const etag = await store.write('tags/a', 'é');
    const info = await store.stat('tags/a');
    expect(info).toMatchObject({ path: 'tags/a', size: 2, etag });
    expect(Math.abs(info!.modified - Date.now())).toBeLessThan(600_000);
    expect(await store.list('tags/')).toEqual([info]);
    expect((await store.read('tags/a'))!.etag).toBe(etag);
    const etags = new Set([etag]);
    for (let i = 0; i < 20; i++) etags.add(await store.write('tags/a', 'é'));
    expect(etags.size).toBe(21);
  });

  it('writes only the viewed part of a buffer', async () => {
    await store.write('views/a', new TextEncoder().encode('abcdef').subarray(2, 4));
    expect(await text('views/a')).toBe('cd');
  });

  it('reads ranges, cut short at the end', async () => {
    await store.write('ranges/a', '0123456789');
    await store.write('ranges/empty', '');
    expect(await text('ranges/a', { offset: 2, length: 3 })).toBe('234');
    expect(await text('ranges/a', { offset: 8, length: 100 })).toBe('89');
    expect(await text('ranges/a', { offset: 3, length: 0 })).toBe('');
    expect(await text('ranges/a', { offset: 10, length: 1 })).toBe('');
    expect(await text('ranges/a', { offset: 50, length: 1 })).toBe('');
    expect(await text('ranges/empty')).toBe('');
    expect(await text('ranges/empty', { offset: 0, length: 4 })).toBe('');
    expect(await text('ranges/none', { offset: 0, length: 0 })).toBeNull();
  });

  it('honours write conditions', async () => {
    const first = await store.write('conditions/a', '1', { ifAbsent: true });
    expect(await store.write('conditions/a', '2', { ifAbsent: true })).toBeNull();
    expect(await store.write('conditions/a', '3', { ifMatch: first! })).not.toBeNull();
    expect(await store.write('conditions/a', '4', { ifMatch: first! })).toBeNull();
    expect(await store.write('conditions/b', '5', { ifMatch: first! })).toBeNull();
    expect(await paths('conditions/')).toEqual(['conditions/a']);
    expect(await text('conditions/a')).toBe('3');
  });

  it('lets one of many simultaneous creators win', async () => {
    const etags = await Promise.all([...'abcdef'].map((c) => store.write('races/a', c, { ifAbsent: true })));
    expect(etags.filter(Boolean)).toHaveLength(1);
    expect(await text('races/a')).toBe('abcdef'[etags.findIndex(Boolean)]);
  });

  it('loses no simultaneous update', async () => {
    const add = (item: number) =>
      updateDocument<{ items: number[] }>(store, 'races/b', (old) => ({
        items: [...(old?.items ?? []), item],
      }));
    await Promise.all([1, 2, 3, 4].map(add));
    expect((await readDocument<{ items: number[] }>(store, 'races/b'))!.items.sort()).toEqual([1, 2, 3, 4]);
  });

  it('streams content of several blocks, or of none', async () => {
    const chunks = [randomBytes(5_000_000), randomBytes(0), randomBytes(5_000_001)];
    await store.writeStream('streams/big', ReadableStream.from(chunks));
    expect(Buffer.concat(chunks).equals((await store.read('streams/big'))!.bytes)).toBe(true);
    await store.writeStream('streams/empty', ReadableStream.from([]));
    expect(await text('streams/empty')).toBe('');
  });

  it('shows nothing of a stream that is unfinished or fails', async () => {
    await store.write('broken/a', 'old');
    async function* failing() {
      yield randomBytes(9_000_000);
      expect(await paths('broken/')).toEqual(['broken/a']);
      throw new RangeError('source failed');
    }
    await expect(store.writeStream('broken/a', failing())).rejects.toThrow(new RangeError('source failed'));
    expect(await text('broken/a')).toBe('old');
  });

  it('lists by prefix, in order', async () => {
    const names = ['B', 'a-b/x', 'a/b/c', 'a/d', 'ab'].map((name) => `lists/${name}`);
    for (const name of names.toReversed()) await store.write(name, '');
    expect(await paths('lists/')).toEqual(names);
    expect(await paths('lists')).toEqual(names);
    expect(await paths('lists/a')).toEqual(names.slice(1));
    expect(await paths('lists/a/')).toEqual(['lists/a/b/c', 'lists/a/d']);
    expect(await paths('lists/ab/')).toEqual([]);
    expect(await store.listFolders('lists/')).toEqual(['a', 'a-b']);
    expect(await store.listFolders('lists/a/')).toEqual(['b']);
    expect(await store.read('lists/a')).toBeNull();
    expect(await store.stat('lists/ab/c')).toBeNull();

    await store.delete('lists/a/b/c');
    await store.delete('lists/a');
    expect(await store.listFolders('lists/a/')).toEqual([]);
    expect(await paths('lists/a/')).toEqual(['lists/a/d']);
  });

  it.each(['a b+c.csv', '100%25 #1&x=y', '%2e%2e/x', 'année=2024/東京.csv', '.hidden', '__proto__'])(
    'keeps the name %s as it is',
    async (name) => {
      await store.write(`names/${name}`, name);
      expect(await text(`names/${name}`)).toBe(name);
      expect(await paths(`names/${name}`)).toEqual([`names/${name}`]);
    },
  );

  it.each([
    'runs/../x',
    '../x',
    '/runs/x',
    'runs/a\\..\\x',
    'runs//x',
    'runs/./x',
    'runs',
    'runs/a\0',
    '.staging/x',
  ])('refuses the path %j', async (path) => {
    await expect(store.write(path, 'x')).rejects.toThrow(UserError);
    await expect(store.read(path)).rejects.toThrow(UserError);
    await expect(store.delete(path)).rejects.toThrow(UserError);
    await expect(store.list(`${path}/../`)).rejects.toThrow(UserError);
  });
});
