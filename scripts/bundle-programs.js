// The command line and each training thread load hundreds of small modules before they do anything, which takes longer
// than a repeated run does. So each of these programs is one file. What other programs import stays one file per module.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';

export const PROGRAMS = ['local/cli/main.ts', 'shared/activities/worker.ts'].map(path.normalize);

/** The dependencies that consist of many files, or that `require` cannot load. */
const INLINED = ['zod', 'yaml', 'hyparquet', 'pbf', 'arquero', 'acorn', '@uwdata/flechette'];

/** A bundle would hoist every import to its top. Through `require`, a package still loads only when it is first needed. */
const requireLazily = {
  name: 'require-lazily',
  setup(bundler) {
    bundler.onResolve({ filter: /^[@a-z]/ }, ({ path: name, kind }) =>
      kind === 'entry-point' || INLINED.some((inlined) => `${name}/`.startsWith(`${inlined}/`))
        ? undefined
        : { path: name, namespace: 'lazy' },
    );
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path: name }) => ({
      contents: `module.exports = requireInstalled(${JSON.stringify(name)});`,
    }));
  },
};

function licenceOf(name) {
  const folder = path.join('node_modules', name);
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
}

export async function bundlePrograms() {
  await build({
    entryPoints: PROGRAMS,
    outbase: '.',
    outdir: 'dist',
    bundle: true,
    plugins: [requireLazily],
    banner: { js: "const requireInstalled = (await import('node:module')).createRequire(import.meta.url);" },
    // For Node, yaml offers only CommonJS, in many files.
    alias: { yaml: './node_modules/yaml/browser/index.js' },
    format: 'esm',
    platform: 'node',
    target: 'node20',
    minify: true,
    lineLimit: 200,
    logLevel: 'warning',
  });
  writeFileSync(path.join('dist', 'BUNDLED-LICENSES.txt'), INLINED.map(licenceOf).join('\n\n'));
}
