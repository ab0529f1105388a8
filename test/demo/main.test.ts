import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { syntheticTrips, syntheticTripsText } from '../../local/demo/synthetic-trips.js';
import { loadModel } from '../../local/index.js';
import { runsInStore } from '../../local/runs.js';
import { builtFile } from '../../shared/software.js';
import { openStore } from '../../shared/storage/open.js';
import { tempFolder } from '../support/temp-folder.js';

const demo = (cwd: string, ...args: string[]) =>
  new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
    execFile(process.execPath, [builtFile('local/demo/main.js'), ...args], { cwd }, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });

describe('npm start -- PATH', () => {
  it('turns an upload into one run for both targets, whose results outlive Azurite', async () => {
    const cwd = tempFolder();
    mkdirSync(path.join(cwd, 'my trips'));
    for (const seed of [1, 2]) {
      const text = syntheticTripsText({ rows: 300, seed, layout: 'open-datasets' });
      writeFileSync(path.join(cwd, 'my trips', `${seed}.csv`), text);
    }

    const { status, stdout, stderr } = await demo(cwd, 'my trips');
    expect(status, stderr).toBe(0);
    expect(stdout).toMatch(/^600 rows read/m);
    expect(stdout).toMatch(/^tipped@1: .*^tip-amount@1: /ms);
    expect(stdout).not.toMatch(/synthetic|127\.0\.0\.1/);
    expect(existsSync(path.resolve(cwd, /^Report +(.*)$/m.exec(stdout)![1]))).toBe(true);

    const root = path.join(cwd, /--store (\S+)/.exec(stdout)![1]);
    const { runs } = await runsInStore(await openStore({ kind: 'folder', root })).list({ limit: 10 });
    expect(runs).toMatchObject([{ trigger: 'upload', status: 'succeeded' }]);
    const model = await loadModel('tipped', { store: root });
    const [trip] = syntheticTrips({ rows: 1, layout: 'open-datasets' });
    const predictions = await model.predict([1, 2].map((paymentType) => ({ ...trip, paymentType })));
    expect(predictions.map(({ prediction }) => Number(prediction))).toEqual([1, 0]);
  });

  it('says so when there is nothing at the path', async () => {
    expect(await demo(tempFolder(), 'nowhere')).toEqual({
      status: 2,
      stdout: '',
      stderr: 'error: No data files were found at "nowhere". Check the path.\n',
    });
  });
});
