import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { loadModel, train } from '../../local/index.js';
import { folderWith } from '../support/tables.js';

it('trains into FANFOLD_STORE, where loadModel looks', async () => {
  const lines = Array.from({ length: 100 }, (_, row) => `${row % 10},${2 * (row % 10)}\n`);
  const folder = folderWith({ 'data.csv': `x,y\n${lines.join('')}` });
  vi.stubEnv('FANFOLD_STORE', path.join(folder, 'elsewhere'));
  onTestFinished(() => void vi.unstubAllEnvs());

  const models = [{ target: 'y', task: 'regression' as const, candidates: [{ learner: 'linear' }] }];
  await train({ name: 'doubles', data: 'data.csv', models }, { baseDir: folder, workers: 1 });
  expect(existsSync(path.join(folder, 'elsewhere', 'models', 'doubles'))).toBe(true);
  expect((await (await loadModel('doubles')).predict({ x: 4 })).prediction).toBeCloseTo(8);
});
