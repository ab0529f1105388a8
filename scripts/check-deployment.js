// Builds the package that `azd deploy` uploads, and runs the app from it. Needs the npm registry.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { buildDeploymentPackage } from 'fanfold/deploy';
import { check, folderWith, loadFunctionsApp, node, repository, tripsCsv } from './checks/workbench.js';

const ELF_MAGIC = '\x7fELF';
const ELF_MACHINE_X64 = 62;
const MAX_PACKAGE_MB = 200;

// npm now acts as it would on another kind of machine.
Object.assign(process.env, { npm_config_os: 'win32', npm_config_cpu: 'arm64' });
const app = folderWith('app');
await buildDeploymentPackage(repository, app);
const files = readdirSync(app, { recursive: true })
  .map((name) => path.join(app, name))
  .filter((file) => statSync(file).isFile());

const megabytes = Math.round(files.reduce((sum, file) => sum + statSync(file).size, 0) / 2 ** 20);
await check(`the package is ${megabytes} MB in ${files.length} files`, () => {
  assert.ok(megabytes <= MAX_PACKAGE_MB);
});

await check('it has no development dependency', () => {
  const { packages } = JSON.parse(readFileSync(path.join(repository, 'package-lock.json'), 'utf8'));
  const forDevelopment = Object.keys(packages).filter((name) => packages[name].dev);
  assert.ok(forDevelopment.includes('node_modules/azurite'));
  assert.deepEqual(
    forDevelopment.filter((name) => existsSync(path.join(app, name))),
    [],
  );
});

await check('every binary is for Linux x64 with glibc', () => {
  const binaries = files.filter((file) => /\.(node|so|dylib|dll|exe)$/.test(file));
  assert.ok(binaries.some((file) => file.includes('duckdb')));
  for (const file of binaries) {
    const bytes = readFileSync(file);
    assert.equal(bytes.toString('latin1', 0, 4), ELF_MAGIC, file);
    assert.equal(bytes.readUInt16LE(18), ELF_MACHINE_X64, file);
    assert.doesNotMatch(path.relative(app, file), /musl/);
  }
});

await check('the app loads from it, without DuckDB, and has every kind of trigger', () => {
  const { functions, loaded } = loadFunctionsApp(app);
  const kinds = ['activity', 'eventGrid', 'http', 'orchestration', 'timer'].map((kind) => `${kind}Trigger`);
  assert.deepEqual([...new Set(functions.map(({ type }) => type))].sort(), kinds);
  assert.deepEqual(
    loaded.filter((file) => file.includes('duckdb')),
    [],
  );
});

if (process.platform === 'linux' && process.arch === 'x64') {
  await check('it trains a model', () => {
    const cli = path.join(app, 'dist', 'local', 'cli', 'main.js');
    const args = ['train', 'trips.csv', '--target', 'tip_amount', '--learner', 'newton-boost', '--json'];
    const result = JSON.parse(node(folderWith('work', { 'trips.csv': tripsCsv }), cli, ...args));
    assert.equal(result.status, 'succeeded');
  });
} else {
  console.log('skipped: training from the package, whose binaries do not run on this system');
}
