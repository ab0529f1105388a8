// Installs the package as users do, from a tarball and from git, and uses it. Needs the npm registry.
// The git install takes the last commit, not the work tree.
import assert from 'node:assert/strict';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { runNpm } from '#dist/local/deploy/npm.js';
import { check, folderWith, loadFunctionsApp, node, repository, tripsCsv } from './checks/workbench.js';

const MAX_TARBALL_KB = 1800;
const UNWANTED = /^(test|bench|scripts)\/|azurite|demo|(?<!\.d)\.ts$/;
const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline'];

/** Type-checked, and then run. */
const LIBRARY_USE = `// @ts-check
import { createRequire } from 'node:module';
import { loadModel, train } from 'fanfold';

const trained = await loadModel('data');
const loadedAzure = Object.keys(createRequire(import.meta.url).cache).some((file) => file.includes('@azure'));

const model = { name: 'tips', target: 'tip_amount', features: ['fare_amount'], candidates: [{ learner: 'linear' }] };
const run = await train({ data: 'data.csv', models: [model] });
const { prediction } = await (await loadModel('tips')).predict({ fare_amount: 20 });
console.log(JSON.stringify({ task: trained.task, loadedAzure, status: run.status, prediction }));

// @ts-expect-error -- fails to be an error if the package has lost its types
export const misspelt = () => train({ taget: 'y' });
`;

const HOST_APP = `const { app } = require('@azure/functions');
app.http('predict', { route: 'models/{name}/predict', handler: () => ({}) });
app.http('dashboard', { route: '{root?}', handler: () => ({}) });
`;

const fanfold = (folder, ...args) => runNpm(folder, ['exec', '--no', '--', 'fanfold', ...args]);

function installInEmptyFolder(name, specifier) {
  const folder = folderWith(name, { 'package.json': '{}', 'data.csv': tripsCsv, 'use.mjs': LIBRARY_USE });
  runNpm(folder, [...INSTALL, specifier]);
  assert.ok(!existsSync(path.join(folder, 'node_modules', 'azurite')));
  return folder;
}

async function checkInstalled(name, folder) {
  await check(`from ${name}, the command trains a model`, () => {
    const result = JSON.parse(fanfold(folder, 'train', 'data.csv', '--target', 'tipped', '--json'));
    assert.equal(result.status, 'succeeded');
  });
  await check(`from ${name}, loadModel and train work, and only train loads Azure's libraries`, () => {
    const { prediction, ...rest } = JSON.parse(node(folder, 'use.mjs'));
    assert.deepEqual(rest, { task: 'binary', loadedAzure: false, status: 'succeeded' });
    assert.ok(prediction > 1 && prediction < 4, `the tip on $20 is ${prediction}`);
  });
  await check(`from ${name}, they have types`, () => {
    const tools = path.join(repository, 'node_modules');
    const options = '--noEmit --strict --allowJs --module nodenext --target es2022 --types node'.split(' ');
    const tsc = path.join(tools, 'typescript', 'bin', 'tsc');
    node(folder, tsc, ...options, '--typeRoots', path.join(tools, '@types'), 'use.mjs');
  });
}

const packed = folderWith('packed');
const [{ filename, size, files }] = JSON.parse(
  runNpm(repository, ['pack', '--json', '--pack-destination', packed]),
);
await check(
  `the tarball is ${Math.round(size / 1000)} kB in ${files.length} files, with no tests or sources`,
  () => {
    assert.ok(size <= 1000 * MAX_TARBALL_KB);
    assert.deepEqual(
      files.filter((file) => UNWANTED.test(file.path)),
      [],
    );
  },
);

const fromTarball = installInEmptyFolder('tarball', path.join(packed, filename));
await checkInstalled('the tarball', fromTarball);

await check('init --azure gives an app that loads from its deployment package', () => {
  const app = folderWith('scaffolded');
  fanfold(fromTarball, 'init', '--azure', app);
  runNpm(app, INSTALL);
  node(app, path.join('infra', 'package-app.mjs'));
  const { functions } = loadFunctionsApp(path.join(app, '.deploy'));
  assert.ok(functions.some(({ route }) => route === 'api/runs'));
});

await check("one import adds Fanfold to another app, clear of that app's names and routes", () => {
  const manifest = JSON.parse(readFileSync(path.join(fromTarball, 'package.json'), 'utf8'));
  const added = { 'own.cjs': HOST_APP, 'app.mjs': "import './own.cjs';\nimport 'fanfold/functions';\n" };
  writeFileSync(path.join(fromTarball, 'package.json'), JSON.stringify({ ...manifest, main: 'app.mjs' }));
  const { functions } = loadFunctionsApp(folderWith('tarball', added));
  const routes = functions.filter(({ type }) => type === 'httpTrigger').map(({ route }) => route);
  assert.ok(routes.includes('fanfold/api/runs'));
  assert.equal(routes.filter((route) => !route.startsWith('fanfold/')).length, 2);
});

await checkInstalled('git', installInEmptyFolder('git', `git+${pathToFileURL(repository).href}`));
