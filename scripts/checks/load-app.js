// Loads the Functions app in the current folder as Azure's Node worker does, and prints what it registered.
import { readFileSync } from 'node:fs';
import Module from 'node:module';
import { pathToFileURL } from 'node:url';

const functions = [];
const core = {
  setProgrammingModel() {},
  registerFunction({ name, bindings }) {
    const { type, route } = Object.values(bindings).find((binding) => binding.type.endsWith('Trigger'));
    if (functions.some((other) => other.name.toLowerCase() === name.toLowerCase())) {
      throw new Error(`The function name "${name}" is registered twice.`);
    }
    functions.push({ name, type, route });
  },
};
const nodeRequire = Module.prototype.require;
Module.prototype.require = function (id) {
  return id === '@azure/functions-core' ? core : nodeRequire.call(this, id);
};

await import(pathToFileURL(JSON.parse(readFileSync('package.json', 'utf8')).main));
console.log(JSON.stringify({ functions, loaded: Object.keys(Module.createRequire(import.meta.url).cache) }));
