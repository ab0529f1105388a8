import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { builtFile } from '../../shared/software.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { tempFolder } from '../support/temp-folder.js';

/** Runs the code in another process, with `store` open on the same folder. */
function inProcess(root: string, code: string) {
  const module = pathToFileURL(builtFile('shared/storage/folder-store.js'));
  const prelude = `import fs from 'node:fs'; import { FolderStore } from '${module}'; const store = new FolderStore(process.argv[1]);`;
  return spawn(process.execPath, ['--input-type=module', '--eval', prelude + code, root]);
}

/** Code that checks a condition on `runs/a` under the lock, and then runs `pause` before it can commit. */
const pausedWrite = (pause: string) => `
  const { etag } = await store.stat('runs/a');
  const statSync = fs.statSync;
  fs.statSync = (...args) => {
    const stats = statSync(...args);
    if (args[0] === store.locate('runs/a')) { fs.statSync = statSync; ${pause} }
    return stats;
  };
  process.exitCode = (await store.write('runs/a', 'child', { ifMatch: etag })) ? 10 : 20;`;

const text = async (store: FolderStore, blobPath: string) =>
  Buffer.from((await store.read(blobPath))!.bytes).toString();

describe('the folder store', () => {
  it('loses no update between processes', async () => {
    const root = tempFolder();
    const store = new FolderStore(root);
    await store.write('runs/count', '0');
    const count = `
      for (let done = 0; done < 150; ) {
        const { bytes, etag } = await store.read('runs/count');
        if (await store.write('runs/count', String(+Buffer.from(bytes) + 1), { ifMatch: etag })) done++;
      }`;
    await Promise.all([1, 2, 3].map(() => once(inProcess(root, count), 'exit')));
    expect(await text(store, 'runs/count')).toBe('450');
    expect(readdirSync(path.join(root, '.staging'))).toEqual([]);
  });

  it('takes over the lock of a killed process', async () => {
    const root = tempFolder();
    const store = new FolderStore(root);
    const etag = await store.write('runs/a', 'old');
    await once(inProcess(root, pausedWrite(`process.kill(process.pid, 'SIGKILL');`)), 'exit');
    expect(readdirSync(path.join(root, '.staging'))).toEqual([expect.stringMatching(/\.lock$/)]);
    expect(await store.write('runs/a', 'new', { ifMatch: etag! })).not.toBeNull();
    expect(await text(store, 'runs/a')).toBe('new');
  });

  it('does not let a stalled process commit after its lock was taken over', async () => {
    const root = tempFolder();
    const store = new FolderStore(root);
    const etag = await store.write('runs/a', 'old');
    const child = inProcess(root, pausedWrite(`fs.writeSync(1, 'stalled'); fs.readFileSync(0);`));
    await once(child.stdout, 'data');
    expect(await store.write('runs/a', 'parent', { ifMatch: etag! })).not.toBeNull();
    child.stdin.end();
    expect((await once(child, 'exit'))[0]).toBe(20);
    expect(await text(store, 'runs/a')).toBe('parent');
  });

  it('treats files put there by hand as blobs, and follows links without looping', async () => {
    const root = tempFolder();
    const store = new FolderStore(root);
    const folder = path.join(root, 'uploads', 'trips');
    mkdirSync(path.join(root, 'uploads', 'empty'), { recursive: true });
    mkdirSync(folder);
    writeFileSync(path.join(folder, 'a.csv'), 'x');
    symlinkSync(folder, path.join(folder, 'loop'), 'junction');
    const [before, ...others] = await store.list('uploads/');
    expect([before.path, others]).toEqual(['uploads/trips/a.csv', []]);
    expect(await store.listFolders('uploads/')).toEqual(['trips']);
    writeFileSync(path.join(folder, 'a.csv'), 'xy');
    expect((await store.stat(before.path))!.etag).not.toBe(before.etag);
  });

  it('explains what a folder cannot hold', async () => {
    const store = new FolderStore(tempFolder());
    await store.write('runs/a/b', '');
    await expect(store.write('runs/a', '')).rejects.toThrow('cannot share a name');
    await expect(store.write('runs/a/b/c', '')).rejects.toThrow('cannot share a name');
    await expect(store.write(`runs/${'x'.repeat(300)}`, '')).rejects.toThrow('shorter name');
    expect(() => new FolderStore(store.locate('runs/a/b'))).toThrow('is a file');
  });
});
