import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { Missing } from './missing.js';
import { cachePath, projectRoot } from './places.js';
import { findPython } from './programs.js';

const PLATFORM = { linux: 'linux', darwin: 'osx', win32: 'win' }[process.platform];

function restoredLibrary(packages) {
  if (!existsSync(packages)) return undefined;
  const native = path.join(`${PLATFORM}-${process.arch}`, 'native', 'lib_lightgbm');
  const files = readdirSync(packages, { recursive: true });
  const file = files.find((name) => name.includes(native) && /\.(so|dylib|dll)$/.test(name));
  return file && path.join(packages, file);
}

/**
 * What peers/lightgbm_trees.py needs to load LightGBM: the Python package if there is one, and otherwise the native
 * library from the NuGet package, which is fetched once.
 */
export function findLightgbm() {
  if (findPython(['numpy', 'lightgbm'])) return { needs: ['numpy', 'lightgbm'] };
  const packages = cachePath('nuget');
  if (!restoredLibrary(packages)) {
    const project = path.join(projectRoot, 'bench', 'peers', 'lightgbm', 'lightgbm.csproj');
    spawnSync(
      'dotnet',
      [
        'restore',
        project,
        '--packages',
        packages,
        '--artifacts-path',
        cachePath('dotnet'),
        '--disable-build-servers',
      ],
      {
        env: { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' },
        timeout: 180_000,
      },
    );
  }
  const library = restoredLibrary(packages);
  if (!library) throw new Missing('no Python package, and dotnet could not fetch the NuGet package');
  return { needs: ['numpy'], library };
}
