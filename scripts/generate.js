// Rewrites the committed files that are derived from the code. A test fails when one of them is out of date.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import prettier from 'prettier';
import { publicSurface } from './generated/public-surface.js';
import { updateCliPage } from './generated/cli-page.js';
import { recipeJsonSchema } from './generated/recipe-schema.js';

process.chdir(path.join(import.meta.dirname, '..'));

async function write(file, text) {
  const options = await prettier.resolveConfig(file);
  writeFileSync(file, await prettier.format(text, { ...options, filepath: file }));
  console.log(`Wrote ${file}`);
}

/** Only ever adds, so that running this script cannot hide a removal. */
async function extendSurface(file) {
  const promised = existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {};
  for (const [kind, names] of Object.entries(await publicSurface())) {
    promised[kind] = [...new Set([...(promised[kind] ?? []), ...names])].sort();
  }
  await write(file, JSON.stringify(promised, null, 2));
}

await write('recipe.schema.json', JSON.stringify(recipeJsonSchema()));
await write('docs/cli.md', updateCliPage(readFileSync('docs/cli.md', 'utf8')));
await extendSurface('test/promises/public-surface.json');
