import { spawnSync } from 'node:child_process';
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';

const BUILT = path.join('bin', 'built');
const modified = (file) => statSync(path.join(import.meta.dirname, file), { throwIfNoEntry: false })?.mtimeMs;

/** Vitest's global setup: compiles the C# host, restoring its packages from NuGet the first time. */
export function setup() {
  const sources = readdirSync(import.meta.dirname).filter((file) => /\.cs(proj)?$/.test(file));
  if (sources.every((file) => modified(file) < modified(BUILT))) return;

  const { error, status, stdout } = spawnSync(
    'dotnet',
    ['build', '--configuration', 'Release', '--output', 'bin', '--disable-build-servers'],
    {
      cwd: import.meta.dirname,
      encoding: 'utf8',
      env: {
        ...process.env,
        DOTNET_CLI_TELEMETRY_OPTOUT: '1',
        DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE: '1',
        DOTNET_NOLOGO: '1',
      },
    },
  );
  if (error)
    throw new Error('These tests need the .NET 10 SDK. Install it, or run "npm test", which does not.');
  if (status !== 0) throw new Error(`The engine host does not build:\n${stdout}`);
  writeFileSync(path.join(import.meta.dirname, BUILT), '');
}
