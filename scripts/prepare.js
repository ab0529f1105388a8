// A full build, with type declarations and no leftovers. npm runs it before packing, and on an install from git.
import { execFileSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));
// `npx fanfold` in a clone comes through here too, and must not remove the code from under a running server.
if (process.env.npm_command === 'exec' && existsSync('dist')) process.exit();

rmSync('dist', { recursive: true, force: true });
await import('./build.js');

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '--project', 'tsconfig.types.json'], { stdio: 'inherit' });
