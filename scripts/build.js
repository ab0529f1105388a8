// Compiles the TypeScript, file by file, and the WebAssembly kernels into dist/. Types are checked separately.
import { mkdirSync, readdirSync, existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { bundlePrograms, PROGRAMS } from './bundle-programs.js';

process.chdir(path.join(import.meta.dirname, '..'));

const typeScriptUnder = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.d.ts'))
    .map((file) => path.join(folder, file));
const isKernelSource = (file) => file.split(path.sep).includes('kernel');

/** `<name>/kernel/index.ts` is AssemblyScript and becomes `dist/kernels/<name>.wasm`. */
async function compileKernel(entry) {
  const folder = path.dirname(entry);
  const outFile = path.join('dist', 'kernels', `${path.basename(path.dirname(folder))}.wasm`);
  const lastEdit = Math.max(
    ...[...typeScriptUnder(folder), import.meta.filename].map((file) => statSync(file).mtimeMs),
  );
  if (existsSync(outFile) && statSync(outFile).mtimeMs > lastEdit) return;

  mkdirSync(path.dirname(outFile), { recursive: true });
  const { default: asc } = await import('assemblyscript/asc');
  const flags = '-O3 --enable simd --runtime stub --noAssert --use abort='.split(' ');
  const { error, stderr } = await asc.main([entry, '--outFile', outFile, ...flags]);
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
}

const sources = ['functions', 'orchestrations', 'shared', 'local']
  .filter(existsSync)
  .flatMap(typeScriptUnder);
await build({
  entryPoints: sources.filter((file) => !isKernelSource(file) && !PROGRAMS.includes(file)),
  outbase: '.',
  outdir: 'dist',
  format: 'esm',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
});
await bundlePrograms();
await build({
  entryPoints: { 'report/report': 'shared/report/styles/report.css', 'dashboard/main': 'dashboard/main.tsx' },
  outdir: 'dist',
  target: 'es2022',
  bundle: true,
  minify: true,
  logLevel: 'warning',
});
for (const entry of sources.filter((file) => file.endsWith(path.join('kernel', 'index.ts')))) {
  await compileKernel(entry);
}
