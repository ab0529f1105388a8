import { createRequire } from 'node:module';
import path from 'node:path';

const require = createRequire(import.meta.url);

/** The path of a built file, such as `kernels/trees.wasm`, whether the caller runs from source or from dist/. */
export function builtFile(name: string): string {
  return require.resolve(`#dist/${name}`);
}

export function packageRoot(): string {
  return path.resolve(path.dirname(builtFile('shared/software.js')), '..', '..');
}

export function softwareVersion(): string {
  return (require(path.join(packageRoot(), 'package.json')) as { version: string }).version;
}
