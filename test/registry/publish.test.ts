import { describe, expect, it, vi } from 'vitest';
import { readCatalog, requireCatalog } from '../../shared/registry/catalog.js';
import { publishModel } from '../../shared/registry/publish.js';
import { readRegisteredModel } from '../../shared/registry/resolve.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { handMadeModel } from '../support/models.js';
import { tempFolder } from '../support/temp-folder.js';

const newStore = () => new FolderStore(tempFolder());

describe('publishModel', () => {
  it('makes the first version the champion, and no later one', async () => {
    const store = newStore();
    expect(await publishModel(store, handMadeModel('a'))).toEqual({
      version: 1,
      path: 'models/prices/1/model.json',
      reused: false,
    });
    await publishModel(store, handMadeModel('b'));
    const { aliases, history } = await requireCatalog(store, 'prices');
    expect(aliases).toEqual({ champion: 1 });
    expect(history).toMatchObject([{ alias: 'champion', from: null, to: 1, by: 'run a' }]);
  });

  it('gives 20 simultaneous publishes 20 versions, each holding its own model', async () => {
    const store = newStore();
    const runs = Array.from({ length: 20 }, (_, run) => `run-${run}`);
    const published = await Promise.all(runs.map((run) => publishModel(store, handMadeModel(run))));
    expect(published.map(({ version }) => version).sort((a, b) => a - b)).toEqual(runs.map((_, i) => i + 1));
    for (const [run, { version }] of published.entries()) {
      expect((await readRegisteredModel(store, `prices@${version}`)).lineage.runId).toBe(runs[run]);
    }
  });

  it('gives one version to a publish that is retried, even while the first attempt goes on', async () => {
    const store = newStore();
    await publishModel(store, handMadeModel('a'));
    const attempts = await Promise.all([1, 2, 3].map(() => publishModel(store, handMadeModel('b'))));
    attempts.push(await publishModel(store, handMadeModel('b')));
    expect(attempts).toMatchObject(Array(4).fill({ version: 2, reused: false }));
    expect(await store.listFolders('models/prices/')).toEqual(['1', '2']);
  });

  it('resolves the same content from a later run to the existing version', async () => {
    const store = newStore();
    await publishModel(store, handMadeModel('a'), { contentKey: 'x' });
    await publishModel(store, handMadeModel('b'), { contentKey: 'y' });
    expect(await publishModel(store, handMadeModel('c'), { contentKey: 'x' })).toMatchObject({
      version: 1,
      reused: true,
    });
    expect((await readRegisteredModel(store, 'prices@1')).lineage.runId).toBe('a');
  });

  it.each([
    [1, 'before'],
    [1, 'after'],
    [2, 'before'],
    [2, 'after'],
  ])('lists no version without a file when write %i fails %s taking effect', async (failing, when) => {
    const store = newStore();
    const write = store.write.bind(store);
    let writes = 0;
    vi.spyOn(store, 'write').mockImplementation(async (...call) => {
      if (++writes !== failing) return write(...call);
      if (when === 'after') await write(...call);
      throw new Error('connection lost');
    });
    await expect(publishModel(store, handMadeModel('a'))).rejects.toThrow('connection lost');
    if (await readCatalog(store, 'prices'))
      expect(await store.stat('models/prices/1/model.json')).not.toBeNull();

    expect(await publishModel(store, handMadeModel('a'))).toMatchObject({ version: 1 });
    expect(await requireCatalog(store, 'prices')).toMatchObject({
      versions: [{ version: 1 }],
      history: [{ to: 1 }],
    });
  });

  it.each(['..', 'a/b', '', '.hidden'])('refuses the name %j', async (name) => {
    await expect(publishModel(newStore(), handMadeModel('a', { name }))).rejects.toMatchObject({
      code: 'bad-model-name',
    });
  });
});
