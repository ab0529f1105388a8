import { functionsWithTrigger, loadApp } from '#dist/local/host/app-registry.js';
import { readFileSync } from 'node:fs';
import { readSettings } from '#dist/shared/settings.js';
import { allCommands } from './commands.js';
import { recipeJsonSchema } from './recipe-schema.js';

const manifest = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));

async function exportedNames() {
  const names = [];
  for (const [entry, target] of Object.entries(manifest.exports)) {
    const specifier = entry.replace('.', manifest.name);
    names.push(specifier);
    // The entry points under functions/ only register functions.
    if (!target.default?.startsWith('./dist/local/')) continue;
    names.push(...Object.keys(await import(specifier)).map((name) => `${specifier}: ${name}`));
  }
  return names;
}

function commandsAndFlags() {
  return allCommands().flatMap(({ name, command }) => {
    const flags = command.options.flatMap(({ short, long }) => [short, long]).filter(Boolean);
    return [name, ...flags.map((flag) => `${name} ${flag}`)];
  });
}

async function routes() {
  await loadApp();
  return functionsWithTrigger('httpTrigger').flatMap(({ trigger }) =>
    trigger.methods.map((method) => `${method} ${trigger.route.replace(/\{.*?\}/g, '{}')}`),
  );
}

/** Every key of a JSON Schema as a path, and every value that a key is limited to. */
function keysOf(schema, path) {
  const below = (child, step) => (typeof child === 'object' ? keysOf(child, path + step) : []);
  return [
    ...(schema.enum ?? (schema.const === undefined ? [] : [schema.const])).map(
      (value) => `${path} = ${value}`,
    ),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, child]) => [
      `${path}.${key}`,
      ...below(child, `.${key}`),
    ]),
    ...below(schema.items, '[]'),
    ...below(schema.additionalProperties, '.*'),
    ...(schema.anyOf ?? []).flatMap((choice) => below(choice, '')),
  ];
}

function settingNames() {
  const names = [];
  readSettings(new Proxy({}, { get: (_env, name) => void names.push(name) }));
  return names;
}

/** All that users may have come to rely on, as sorted lists of names. */
export async function publicSurface() {
  const schema = recipeJsonSchema();
  const surface = {
    exports: await exportedNames(),
    commands: commandsAndFlags(),
    routes: await routes(),
    recipeKeys: keysOf(schema, 'recipe'),
    learnerParameters: Object.entries(schema.definitions).flatMap(([name, params]) => keysOf(params, name)),
    settings: settingNames(),
  };
  return Object.fromEntries(
    Object.entries(surface).map(([kind, names]) => [kind, [...new Set(names)].sort()]),
  );
}
