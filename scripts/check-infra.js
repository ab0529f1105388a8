// Builds and lints infra/ with the Bicep compiler, which it takes from NuGet. A warning fails the check.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const BICEP_VERSION = '0.49.2';

process.chdir(path.join(import.meta.dirname, '..'));
const cache = path.resolve('.cache', 'bicep');
const env = { ...process.env, DOTNET_CLI_TELEMETRY_OPTOUT: '1', DOTNET_NOLOGO: '1' };

function installCompiler() {
  const system = { win32: 'win', darwin: 'osx' }[process.platform] ?? process.platform;
  const name = `azure.bicep.commandline.${system}-${process.arch}`;
  const compiler = path.join(cache, name, BICEP_VERSION, 'tools', system === 'win' ? 'bicep.exe' : 'bicep');
  if (!existsSync(compiler)) {
    const folders = ['--packages', cache, '--artifacts-path', path.join(cache, 'restore')];
    const properties = [`-p:BicepPackage=${name}`, `-p:BicepVersion=${BICEP_VERSION}`];
    const project = path.join('scripts', 'bicep.csproj');
    execFileSync('dotnet', ['restore', project, ...folders, ...properties], { env, stdio: 'inherit' });
  }
  return compiler;
}

const compiler = installCompiler();

/** Bicep exits with 0 after a warning, and a misspelt resource property is only a warning. */
function bicep(...args) {
  const { status, stdout, stderr, error } = spawnSync(compiler, [...args, '--no-restore'], {
    env,
    encoding: 'utf8',
  });
  if (status === 0 && stderr.trim() === '') return stdout;
  console.error(error?.message ?? stderr);
  process.exit(1);
}

function checkParameters(template, file) {
  const given = JSON.parse(readFileSync(file, 'utf8')).parameters;
  const names = (parameters) => Object.keys(parameters).sort();
  assert.deepEqual(names(given), names(template.parameters), `${file} does not match its template.`);
}

for (const name of readdirSync('infra').filter((file) => file.endsWith('.bicep'))) {
  const file = path.join('infra', name);
  bicep('lint', file);
  checkParameters(JSON.parse(bicep('build', file, '--stdout')), file.replace(/bicep$/, 'parameters.json'));
  console.log(`${file} builds and lints cleanly with Bicep ${BICEP_VERSION}.`);
}
