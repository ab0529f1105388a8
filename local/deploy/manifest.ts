import { cp, readFile, writeFile } from 'node:fs/promises';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { messageOf, UserError } from '../../shared/errors.js';

/** The parts of a package.json that packaging reads. */
export interface Manifest {
  name?: string;
  version?: string;
  main?: string;
  files?: string[];
  scripts?: Record<string, string>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
  [field: string]: unknown;
}

export async function readManifest(folder: string): Promise<Manifest> {
  const file = path.join(folder, 'package.json');
  try {
    // Unlike toString, TextDecoder drops the byte order mark that PowerShell writes.
    return JSON.parse(new TextDecoder().decode(await readFile(file))) as Manifest;
  } catch (error) {
    throw new UserError('bad-manifest', `${file} cannot be read: ${messageOf(error)}. Repair it.`);
  }
}

export async function writeManifest(folder: string, manifest: Manifest): Promise<void> {
  await writeFile(path.join(folder, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
}

/** Copies those of the named files and folders that exist. */
export async function copyEntries(from: string, to: string, names: string[]): Promise<void> {
  for (const name of new Set(names)) {
    const source = path.join(from, name);
    if (existsSync(source)) await cp(source, path.join(to, name), { recursive: true, dereference: true });
  }
}
