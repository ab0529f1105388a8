import { UserError } from '../errors.js';
import { NAME_PATTERN, NAME_RULE } from '../recipe/names.js';

export function isModelName(name: string): boolean {
  return NAME_PATTERN.test(name);
}

/** Every registry path starts here, so no name can lead out of its folder. */
export function modelFolder(name: string): string {
  if (!isModelName(name)) {
    throw new UserError('bad-model-name', `${JSON.stringify(name)} is not a model name. Use ${NAME_RULE}.`);
  }
  return `models/${name}/`;
}

export function modelPath(name: string, version: number): string {
  return `${modelFolder(name)}${version}/model.json`;
}

export function catalogPath(name: string): string {
  return `${modelFolder(name)}catalog.json`;
}
