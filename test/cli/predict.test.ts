import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, linkSync, mkdirSync, openSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { publishModel } from '../../shared/registry/publish.js';
import { builtFile } from '../../shared/software.js';
import { startCli } from '../support/cli.js';
import { handMadeModel } from '../support/models.js';
import { readWithParquetJs } from '../support/parquetjs.js';
import { workspace } from '../support/training.js';

const { folder, store } = workspace();
const inFolder = (name: string) => path.join(folder, name);
const predict = (...args: string[]) => startCli(folder, ['predict', ...args]).ended;

const MANY_ROWS = 520_000;
const inThreads = { FANFOLD_PARTITION_MB: '0.5', FANFOLD_WORKERS: '2' };

beforeAll(async () => {
  await publishModel(store, handMadeModel());
  writeFileSync(inFolder('new.csv'), 'id,colour,size,price\n007,red,1,13\n=1+1,pink,2,16\n9,green,,23\n');
  const many = Array.from({ length: MANY_ROWS }, (_, row) => `${row},red\n`);
  writeFileSync(inFolder('many.csv'), `size,colour\n${many.join('')}`);
});

describe('fanfold predict', () => {
  it('prints one row for each, and the metrics and counts on standard error', async () => {
    const { status, stdout, stderr } = await predict('prices', 'new.csv', '--keep', 'id');
    expect([status, stdout]).toEqual([0, "id,prediction\n007,13\n'=1+1,14\n9,23\n"]);
    expect(stderr).toMatch(/^Scored 3 row\(s\) with prices@1\.\nOn 3 labelled row\(s\): rmse 1\.1547/);
    expect(stderr).toContain('Missing values: 1 in size\nUnseen categories, scored as missing: 1 in colour');
  });

  it('prints one JSON document', async () => {
    const { stdout } = await predict(
      'store/models/prices/1/model.json',
      'new.csv',
      '--json',
      '--keep',
      'size',
    );
    expect(JSON.parse(stdout)).toMatchObject({
      model: 'prices',
      version: 1,
      rows: 3,
      missing: { size: 1 },
      unseen: { colour: 1 },
      predictions: [
        { size: 1, prediction: 13 },
        { size: 2, prediction: 14 },
        { size: null, prediction: 23 },
      ],
    });
  });

  it('writes Parquet that parquetjs-lite opens', async () => {
    const { stdout } = await predict('prices@1', 'new.csv', '--out', 'out/scored.parquet', '--keep', 'id');
    expect(stdout).toBe('');
    expect(await readWithParquetJs(inFolder('out/scored.parquet'))).toEqual([
      { id: '007', prediction: 13 },
      { id: '=1+1', prediction: 14 },
      { id: '9', prediction: 23 },
    ]);
  });

  it('refuses to overwrite its input, also under another name', async () => {
    const before = readFileSync(inFolder('new.csv'), 'utf8');
    linkSync(inFolder('new.csv'), inFolder('link.csv'));
    const { status, stderr } = await predict('prices', 'new.csv', '--out', 'link.csv');
    expect([status, stderr]).toEqual([2, expect.stringContaining('would overwrite the input')]);
    expect(readFileSync(inFolder('link.csv'), 'utf8')).toBe(before);
  });

  it('adds to a file that standard output already goes to, rather than replace it', () => {
    writeFileSync(inFolder('log.txt'), 'earlier\n');
    const log = openSync(inFolder('log.txt'), 'a');
    const args = [
      builtFile('local/cli/main.js'),
      'predict',
      'prices',
      'new.csv',
      '--store',
      'store',
      '--out',
      'log.txt',
    ];
    spawnSync(process.execPath, args, { cwd: folder, stdio: ['ignore', log, 'ignore'] });
    closeSync(log);
    expect(readFileSync(inFolder('log.txt'), 'utf8')).toBe('earlier\nprediction\n13\n14\n23\n');
  });

  it('leaves an earlier output alone when it fails halfway', async () => {
    mkdirSync(inFolder('kept'));
    writeFileSync(inFolder('kept/out.csv'), 'earlier');
    writeFileSync(inFolder('a-good.csv'), 'size,colour\n1,red\n');
    writeFileSync(inFolder('b-bad.csv'), 'size,colour\nbig,red\nsmall,red\n');
    const { status, stderr } = await predict('prices', 'a-good.csv', 'b-bad.csv', '--out', 'kept/out.csv');
    expect([status, stderr]).toEqual([
      2,
      expect.stringMatching(/^error: 2 of 3 rows cannot be read.*line 2.*"big".*\n$/),
    ]);
    expect(readdirSync(inFolder('kept'))).toEqual(['out.csv']);
    expect(readFileSync(inFolder('kept/out.csv'), 'utf8')).toBe('earlier');
  });

  it('keeps the order of many partitions in several threads', async () => {
    const { stdout } = await startCli(folder, ['predict', 'prices', 'many.csv'], inThreads).ended;
    const lines = stdout.trimEnd().split('\n').slice(1);
    expect(lines).toHaveLength(MANY_ROWS);
    expect(lines.findIndex((line, row) => Number(line) !== 11 + 2 * row)).toBe(-1);
  });

  it('ends quietly, and cleans up, when its reader closes the pipe', async () => {
    const temporary = inFolder('temporary');
    mkdirSync(temporary);
    const env = { ...inThreads, TMPDIR: temporary, TEMP: temporary };
    const { child, ended } = startCli(folder, ['predict', 'prices', 'many.csv'], env);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
    expect(readdirSync(temporary)).toEqual([]);
  });
});
