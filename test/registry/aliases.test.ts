import { describe, expect, it, vi } from 'vitest';
import { moveAlias, rollBackAlias } from '../../shared/registry/aliases.js';
import { requireCatalog } from '../../shared/registry/catalog.js';
import { publishModel } from '../../shared/registry/publish.js';
import { readRegisteredModel, resolveModel } from '../../shared/registry/resolve.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { handMadeModel } from '../support/models.js';
import { tempFolder } from '../support/temp-folder.js';

const champion = { name: 'prices', alias: 'champion', by: 'tester' };

async function storeWithThreeVersions() {
  const store = new FolderStore(tempFolder());
  for (const run of ['a', 'b', 'c']) await publishModel(store, handMadeModel(run));
  return store;
}

describe('aliases', () => {
  it('records who moved what, and leaves no trace of a move to the same version', async () => {
    const store = await storeWithThreeVersions();
    expect(await moveAlias(store, { ...champion, reason: 'faster' }, 3)).toMatchObject({
      version: 3,
      previous: 1,
    });
    expect(await moveAlias(store, champion, 'latest')).toMatchObject({ version: 3, previous: 3 });
    expect((await requireCatalog(store, 'prices')).history.slice(1)).toMatchObject([
      { alias: 'champion', action: 'promote', from: 1, to: 3, by: 'tester', reason: 'faster' },
    ]);
  });

  it('rolls back one promotion at a time, until there is none', async () => {
    const store = await storeWithThreeVersions();
    await moveAlias(store, champion, 3);
    await moveAlias(store, { ...champion, alias: 'staging' }, 1);
    await moveAlias(store, champion, 2);
    expect(await rollBackAlias(store, champion)).toMatchObject({ version: 3, previous: 2 });
    expect(await rollBackAlias(store, champion)).toMatchObject({ version: 1, previous: 3 });
    await expect(rollBackAlias(store, champion)).rejects.toMatchObject({ code: 'nothing-to-roll-back' });
  });

  it('undoes a named version once, however often it is asked, and refuses a stale request', async () => {
    const store = await storeWithThreeVersions();
    await moveAlias(store, champion, 2);
    await moveAlias(store, champion, 3);
    const undo = (from: number) => rollBackAlias(store, { ...champion, from });
    await expect(undo(2)).rejects.toMatchObject({ code: 'stale-rollback' });
    const changes = await Promise.all([undo(3), undo(3), undo(3)]);
    expect(changes.map(({ version }) => version)).toEqual([2, 2, 2]);
    expect(changes.map(({ previous }) => previous).sort()).toEqual([2, 2, 3]);
    await moveAlias(store, champion, 1);
    await expect(undo(3)).rejects.toThrow('is version 1, not 3');
  });

  it('rolls back once when its write succeeds but is reported as refused', async () => {
    const store = await storeWithThreeVersions();
    await moveAlias(store, champion, 2);
    await moveAlias(store, champion, 3);
    const write = store.write.bind(store);
    vi.spyOn(store, 'write').mockImplementationOnce((...call) => write(...call).then(() => null));
    expect(await rollBackAlias(store, champion)).toMatchObject({ version: 2, previous: 3 });
    expect((await readRegisteredModel(store, 'prices')).version).toBe(2);
  });

  it('loses none of several simultaneous moves', async () => {
    const store = await storeWithThreeVersions();
    await Promise.all(
      ['x', 'y', 'constructor'].map((alias, i) => moveAlias(store, { ...champion, alias }, i + 1)),
    );
    expect((await requireCatalog(store, 'prices')).aliases).toEqual({
      champion: 1,
      x: 1,
      y: 2,
      constructor: 3,
    });
  });

  it.each(['3', 'v3', 'latest', '__proto__', 'a/b', ''])('refuses the alias %j', async (alias) => {
    const store = new FolderStore(tempFolder());
    await expect(moveAlias(store, { ...champion, alias }, 1)).rejects.toMatchObject({ code: 'bad-alias' });
  });
});

describe('resolveModel', () => {
  it('finds a champion, a version, an alias and a file, and names what it cannot find', async () => {
    const store = await storeWithThreeVersions();
    await moveAlias(store, { ...champion, alias: 'staging' }, 2);
    const resolve = (text: string) => resolveModel(text, async () => store);
    const file = store.locate('models/prices/2/model.json');
    const found = await Promise.all(
      ['prices', 'prices@3', 'prices@v2', 'prices@staging', 'prices@latest', file].map(resolve),
    );
    expect(found.map(({ version }) => version)).toEqual([1, 3, 2, 2, 3, 2]);

    await expect(resolve('price')).rejects.toThrow('There is no model "price". Did you mean "prices"?');
    await expect(resolve('prices@4')).rejects.toThrow('no version 4. Choose from 1 to 3.');
    await expect(resolve('prices@0')).rejects.toThrow('no version 0');
    await expect(resolve('prices@stagin')).rejects.toThrow('Did you mean "staging"?');
    await expect(resolve('prices@constructor')).rejects.toMatchObject({ code: 'unknown-alias' });
    await expect(resolve(`${file}.gone`)).rejects.toThrow('there is no such file');
    await expect(moveAlias(store, champion, 9)).rejects.toMatchObject({ code: 'unknown-version' });
  });
});
