import { UserError } from '../errors.js';

/** The same rule as a recipe's names, stated without a schema library so that scoring starts quickly. */
const MODEL_NAME = /^[A-Za-z0-9](?:[\w.-]{0,62}[\w-])?$/;

export function isModelName(name: string): boolean {
  return MODEL_NAME.test(name);
}

/** Every registry path starts here, so no name can lead out of its folder. */
export function modelFolder(name: string): string {
  if (!isModelName(name)) {
    throw new UserError(
      'bad-model-name',
      `${JSON.stringify(name)} is not a model name. Use up to 64 letters, digits, "-", "_" and ".", starting with a letter or digit.`,
    );
  }
  return `models/${name}/`;
}

export function modelPath(name: string, version: number): string {
  return `${modelFolder(name)}${version}/model.json`;
}

export function catalogPath(name: string): string {
  return `${modelFolder(name)}catalog.json`;
}
