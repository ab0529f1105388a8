import { describe, expect, it, vi } from 'vitest';
import { moveAlias } from '../../shared/registry/aliases.js';
import { publishModel } from '../../shared/registry/publish.js';
import { parseReference } from '../../shared/registry/reference.js';
import { ModelCache } from '../../shared/scoring/model-cache.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { handMadeModel } from '../support/models.js';
import { tempFolder } from '../support/temp-folder.js';

async function setUp(limits = {}) {
  const store = new FolderStore(tempFolder());
  for (const run of ['a', 'b']) await publishModel(store, handMadeModel(run));
  const cache = new ModelCache(store, { aliasMilliseconds: 3_600_000, bytes: 2 ** 20, ...limits });
  const read = vi.spyOn(store, 'read');
  return {
    store,
    versionOf: async (text: string) => (await cache.get(parseReference(text))).version,
    downloads: () => read.mock.calls.filter(([path]) => path.endsWith('model.json')).length,
  };
}

describe('ModelCache', () => {
  it('downloads a model once for many requests', async () => {
    const { versionOf, downloads } = await setUp();
    expect(await Promise.all(['prices', 'prices@1', 'prices@champion'].map(versionOf))).toEqual([1, 1, 1]);
    await versionOf('prices');
    expect(downloads()).toBe(1);
  });

  it('notices a promotion made elsewhere', async () => {
    const { store, versionOf } = await setUp({ aliasMilliseconds: 20 });
    expect(await versionOf('prices')).toBe(1);
    await moveAlias(store, { name: 'prices', alias: 'champion', by: 'tester' }, 2);
    await expect.poll(() => versionOf('prices')).toBe(2);
  });

  it('finds a new model or version at once', async () => {
    const { store, versionOf } = await setUp();
    await versionOf('prices');
    await expect(versionOf('other')).rejects.toMatchObject({ code: 'unknown-model' });
    await publishModel(store, handMadeModel('c'));
    await publishModel(store, handMadeModel('c', { name: 'other' }));
    expect([await versionOf('prices@3'), await versionOf('other')]).toEqual([3, 1]);
  });

  it('keeps no more than fits, but always the last model', async () => {
    const { versionOf, downloads } = await setUp({ bytes: 100 });
    for (const text of ['prices@1', 'prices@1', 'prices@2', 'prices@1']) await versionOf(text);
    expect(downloads()).toBe(3);
  });
});
