import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { frameFromRecords } from '../../shared/ingest/records.js';
import { publishModel } from '../../shared/registry/publish.js';
import { builtFile } from '../../shared/software.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import { runOnnx } from '../onnx/runtime.js';
import { handMadeModel } from '../support/models.js';
import { tempFolder } from '../support/temp-folder.js';

const cwd = tempFolder();
const fanfoldExport = (...args: string[]) =>
  spawnSync(process.execPath, [builtFile('local/cli/main.js'), 'export', ...args, '--store', 'store'], {
    cwd,
    encoding: 'utf8',
  });

beforeAll(async () => {
  const model = handMadeModel('run-1', {
    inputs: [
      { name: 'size', type: 'integer' },
      { name: 'paint', type: 'text' },
    ],
    derive: [{ name: 'colour', sql: 'lower(paint)' }],
  });
  await publishModel(new FolderStore(path.join(cwd, 'store')), model, {});
  writeFileSync(
    path.join(cwd, 'model.json'),
    readFileSync(path.join(cwd, 'store/models/prices/1/model.json')),
  );
});

it('writes a graph that takes derived columns in place of their sources', async () => {
  const { status, stdout } = fanfoldExport('prices@1', '--onnx', 'prices.onnx');
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /input +size +double \[rows, 1\].*\nderived input +colour +string .*\noutput +prediction/,
  );

  const records = [
    { size: 3, colour: 'green' },
    { size: null, colour: 'mauve' },
  ];
  const frame = frameFromRecords(records, handMadeModel().inputs, {});
  const { prediction } = await runOnnx(readFileSync(path.join(cwd, 'prices.onnx')), frame);
  expect([...prediction.data]).toEqual([19, 20]);
});

it('exports a model file, and describes the graph as JSON', () => {
  expect(JSON.parse(fanfoldExport('model.json', '--onnx', 'file.onnx', '--json').stdout)).toMatchObject({
    file: 'file.onnx',
    inputs: [{ name: 'size' }, { name: 'colour', type: 'string', derive: 'lower(paint)' }],
    outputs: [{ name: 'prediction' }],
  });
});

it.each([
  ['./model.json', /would overwrite the input/],
  ['.', /is a folder/],
])('refuses to write %s', (file, message) => {
  const { status, stderr } = fanfoldExport('model.json', '--onnx', file);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(JSON.parse(readFileSync(path.join(cwd, 'model.json'), 'utf8')).name).toBe('prices');
});
