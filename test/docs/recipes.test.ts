import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import schema from '../../recipe.schema.json' with { type: 'json' };
import { recipeJsonSchema } from '../../scripts/generated/recipe-schema.js';
import { parseRecipe } from '../../shared/recipe/parse.js';

const root = path.join(import.meta.dirname, '../..');
const read = (file: string) => readFileSync(path.join(root, file), 'utf8');
const filesIn = (folder: string, pattern: RegExp) =>
  readdirSync(path.join(root, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => pattern.test(file))
    .map((file) => path.join(folder, file));

const recipeKeys = schema.properties;
const modelKeys = recipeKeys.models.items.properties;

/** The manual often shows only a few keys of a recipe, or of a model. This supplies the rest. */
function completed(excerpt: Record<string, unknown>) {
  const isModel = Object.keys(excerpt).some((key) => key in modelKeys && !(key in recipeKeys));
  const hasTarget = ['target', 'formula', 'models'].some((key) => key in excerpt);
  const whole = hasTarget ? excerpt : { target: 'y', ...excerpt };
  return isModel ? { models: [whole] } : whole;
}

const pages = ['README.md', ...filesIn('docs', /\.md$/)].filter((file) => existsSync(path.join(root, file)));
const recipes = [
  ...filesIn('examples', /\.ya?ml$/).map((file) => ({ source: file, text: read(file), isExcerpt: false })),
  ...pages.flatMap((file) =>
    [...read(file).matchAll(/^ *```ya?ml\n(.*?)^ *```/gms)].map(([, text], index) => ({
      source: `${file}, YAML block ${index + 1},`,
      text,
      isExcerpt: true,
    })),
  ),
];
const matchesSchema = new Ajv().compile(schema);

it.each(recipes)('$source is a valid recipe, also to an editor', ({ text, isExcerpt }) => {
  const recipe = isExcerpt ? completed(parse(text)) : parse(text);
  expect(parseRecipe(recipe).models).not.toEqual([]);
  expect(matchesSchema(recipe) || matchesSchema.errors).toBe(true);
});

describe('recipe.schema.json', () => {
  it('is what the validator generates', () => {
    expect(schema, 'Run "npm run generate".').toEqual(recipeJsonSchema());
  });

  it.each([
    [true, { learner: 'random-forest', params: { maxDepth: 4 }, grid: { numTrees: [5, 10] } }],
    [true, { learner: 'logistic', ranges: { regParam: { min: 0.001, max: 1, log: true } } }],
    [false, { learner: 'forest' }],
    [false, { learner: 'logistic', params: { numTrees: 5 } }],
    [false, { learner: 'random-forest', grid: { numTrees: [5, 0] } }],
    [false, { learner: 'linear', ranges: { elasticNetParam: { min: 0, max: 2 } } }],
    [false, { learner: 'linear', parameters: {} }],
  ])('agrees with the validator (%s) on %j', (isValid, candidate) => {
    const recipe = { models: [{ target: 'y', candidates: [candidate] }] };
    expect(matchesSchema(recipe)).toBe(isValid);
    if (isValid) expect(() => parseRecipe(recipe)).not.toThrow();
    else expect(() => parseRecipe(recipe)).toThrow(/candidates/);
  });
});
