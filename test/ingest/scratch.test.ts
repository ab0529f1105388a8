import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { removeAbandonedFiles, scratchFile, withScratchFile } from '../../shared/ingest/sql/scratch.js';
import { folderWith } from '../support/tables.js';

it('removes the scratch file when the work fails, and lends it again', async () => {
  await expect(withScratchFile(() => Promise.reject(new Error('failed')))).rejects.toThrow('failed');
  expect(existsSync(scratchFile)).toBe(false);
  expect(await withScratchFile(async (file) => existsSync(file.path))).toBe(true);
});

it('removes old scratch files, and nothing else', async () => {
  const [old, recent, other] = [`fanfold-${randomUUID()}`, `fanfold-${randomUUID()}`, 'fanfold-notes'];
  const folder = folderWith({ [old]: '', [recent]: '', [other]: '' });
  for (const name of [old, other]) utimesSync(path.join(folder, name), 0, 0);
  await removeAbandonedFiles(folder);
  expect(readdirSync(folder).sort()).toEqual([recent, other]);
});
