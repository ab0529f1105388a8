import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { UserError } from '../../shared/errors.js';
import { copyEntries, readManifest, writeManifest, type Manifest } from './manifest.js';
import { runNpm } from './npm.js';

const AZURE_PLATFORM = ['--os=linux', '--cpu=x64', '--libc=glibc'];
const INSTALL = [
  'install',
  '--omit=dev',
  '--ignore-scripts',
  '--install-links',
  '--no-bin-links',
  '--no-audit',
];

/** Marks a folder as a deployment package, which the next one may replace. */
const MARKER = '.fanfold-package';

/** Nothing reads these at run time, and a cold start unpacks every file. */
const UNUSED_AT_RUN_TIME = /\.(d\.[cm]?ts|[cm]?[jt]s\.map)$/;

/**
 * Lays out a Functions app for Azure: host.json, the folder of `main`, the paths in `files`, and the production
 * dependencies with their Linux x64 binaries, whatever this machine is. Runs the app's `build` script first.
 */
export async function buildDeploymentPackage(appFolder: string, outFolder: string): Promise<void> {
  const manifest = await readManifest(appFolder);
  if (!manifest.main || !existsSync(path.join(appFolder, 'host.json'))) {
    throw new UserError(
      'not-a-functions-app',
      `${appFolder} is not a Functions app: it needs a host.json, and "main" in its package.json.`,
    );
  }
  await emptyPackageFolder(outFolder);
  runNpm(appFolder, ['run', 'build', '--if-present']);
  const [codeFolder] = path.posix.normalize(manifest.main).split('/');
  await copyEntries(appFolder, outFolder, ['host.json', codeFolder, ...(manifest.files ?? [])]);
  await installDependencies(appFolder, outFolder, manifest);
  await removeUnusedFiles(outFolder);
}

async function emptyPackageFolder(folder: string): Promise<void> {
  const entries = existsSync(folder) ? await readdir(folder) : [];
  if (entries.length > 0 && !entries.includes(MARKER)) {
    throw new UserError(
      'folder-not-empty',
      `${folder} holds other files. Name an empty folder for the package.`,
    );
  }
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder, { recursive: true });
  await writeFile(path.join(folder, MARKER), '');
}

async function installDependencies(appFolder: string, outFolder: string, manifest: Manifest): Promise<void> {
  // A dependency on a local file is relative to the app, which the package is not.
  const anchored = (_key: string, value: unknown): unknown =>
    typeof value === 'string' && value.startsWith('file:')
      ? `file:${path.resolve(appFolder, value.slice('file:'.length))}`
      : value;
  // npm 10 runs `prepare` even when told to ignore scripts.
  const runtimeManifest = { ...manifest, scripts: undefined, devDependencies: undefined };
  await writeFile(path.join(outFolder, 'package.json'), JSON.stringify(runtimeManifest, anchored));
  const lockFile = path.join(appFolder, 'package-lock.json');
  if (existsSync(lockFile)) {
    const lock: unknown = JSON.parse(await readFile(lockFile, 'utf8'));
    await writeFile(path.join(outFolder, 'package-lock.json'), JSON.stringify(lock, anchored));
  }
  await copyEntries(appFolder, outFolder, ['.npmrc']);

  runNpm(outFolder, [...INSTALL, ...AZURE_PLATFORM]);

  // These may hold a registry's token or a path of this machine.
  for (const name of ['.npmrc', 'package-lock.json', path.join('node_modules', '.package-lock.json')]) {
    await rm(path.join(outFolder, name), { force: true });
  }
  await writeManifest(outFolder, runtimeManifest);
}

async function removeUnusedFiles(folder: string): Promise<void> {
  for (const name of await readdir(folder, { recursive: true })) {
    if (UNUSED_AT_RUN_TIME.test(name)) await rm(path.join(folder, name), { recursive: true, force: true });
  }
}
