import { existsSync, statSync } from 'node:fs';
import { appendFile, mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import { packageRoot } from '../../shared/software.js';
import { copyEntries, readManifest, writeManifest, type Manifest } from './manifest.js';
import { runNpm } from './npm.js';

const COPIED = ['host.json', 'azure.yaml', 'infra'];
const ENTRY_POINT = 'src/index.mjs';
const WRITTEN = {
  [ENTRY_POINT]: "import 'fanfold/app';\n",
  'local.settings.json': `${JSON.stringify(
    {
      IsEncrypted: false,
      Values: { FUNCTIONS_WORKER_RUNTIME: 'node', AzureWebJobsStorage: 'UseDevelopmentStorage=true' },
    },
    null,
    2,
  )}\n`,
};
const GIT_IGNORED = ['node_modules', '.azure', '.deploy', '.fanfold', 'local.settings.json'];

/**
 * Lays out a Functions app that depends on Fanfold, and returns the names of what it wrote. It adds to a
 * package.json and a .gitignore that are there, and overwrites nothing.
 */
export async function scaffoldAzureApp(folder: string): Promise<string[]> {
  if (existsSync(folder) && !statSync(folder).isDirectory()) {
    throw new UserError(
      'not-a-folder',
      `${folder} is a file. Name a folder for the app, or none for this one.`,
    );
  }
  const manifest: Manifest = existsSync(path.join(folder, 'package.json'))
    ? await readManifest(folder)
    : { name: 'fanfold-app', private: true };
  refuseToOverwrite(folder, [...COPIED, ...Object.keys(WRITTEN), ...(manifest.main ? [manifest.main] : [])]);

  await mkdir(path.join(folder, path.dirname(ENTRY_POINT)), { recursive: true });
  const installed = manifest.dependencies?.fanfold ?? manifest.devDependencies?.fanfold;
  const fanfold = installed ?? `file:${await vendorFanfold(folder)}`;
  await copyEntries(packageRoot(), folder, COPIED);
  for (const [name, text] of Object.entries(WRITTEN)) await writeFile(path.join(folder, name), text);
  delete manifest.devDependencies?.fanfold;
  await writeManifest(folder, {
    ...manifest,
    main: ENTRY_POINT,
    dependencies: { ...manifest.dependencies, fanfold },
  });
  await extendGitIgnore(folder);
  return ['package.json', ...COPIED, ...Object.keys(WRITTEN), '.gitignore', ...(installed ? [] : ['vendor'])];
}

function refuseToOverwrite(folder: string, names: string[]): void {
  const taken = names.find((name) => existsSync(path.join(folder, name)));
  if (taken === undefined) return;
  throw new UserError(
    'file-exists',
    `${path.join(folder, taken)} exists. Use an empty folder, or add Fanfold to your own Functions app with: import 'fanfold/functions';`,
  );
}

/** Packs the running copy of Fanfold into the app, which then gets this very version, with or without a registry. */
async function vendorFanfold(appFolder: string): Promise<string> {
  const manifest = await readManifest(packageRoot());
  const vendor = path.resolve(appFolder, 'vendor');
  const copy = await mkdtemp(path.join(tmpdir(), 'fanfold-pack-'));
  try {
    // A copy without scripts, since packing runs `prepare`, which needs the sources.
    await copyEntries(packageRoot(), copy, ['LICENSE', 'README.md', ...(manifest.files ?? [])]);
    await writeManifest(copy, { ...manifest, scripts: undefined });
    await mkdir(vendor, { recursive: true });
    runNpm(copy, ['pack', '--pack-destination', vendor]);
  } finally {
    await rm(copy, { recursive: true, force: true });
  }
  return `vendor/${manifest.name}-${manifest.version}.tgz`;
}

async function extendGitIgnore(folder: string): Promise<void> {
  const file = path.join(folder, '.gitignore');
  const text = existsSync(file) ? await readFile(file, 'utf8') : '';
  const missing = GIT_IGNORED.filter((name) => !text.split(/\r?\n/).includes(name));
  const lineBreak = text === '' || text.endsWith('\n') ? '' : '\n';
  await appendFile(file, lineBreak + missing.map((name) => `${name}\n`).join(''));
}
