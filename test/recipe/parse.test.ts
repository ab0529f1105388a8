import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { toName } from '../../shared/recipe/names.js';
import { parseRecipe } from '../../shared/recipe/parse.js';
import { nameSchema } from '../../shared/recipe/schema.js';
import { decodeRecipe } from '../../shared/recipe/text.js';

const withCandidate = (candidate) => ({ models: [{ target: 'y', candidates: [candidate] }] });
const forest = (rest) => withCandidate({ learner: 'random-forest', ...rest });

describe('parseRecipe', () => {
  it('needs only a target, and fills in the rest', () => {
    expect(parseRecipe('target: tip', { name: 'tips' })).toMatchObject({
      name: 'tips',
      data: ['uploads/tips/'],
      seed: 1234,
      models: [{ name: 'tips', target: 'tip' }],
    });
  });

  it('gives the same recipe when it is parsed again', () => {
    const recipe = parseRecipe('data: a.csv\nderive: {one: 1}\nmodels: [{formula: "y ~ a"}, {target: z z}]');
    expect(recipe.models.map(({ name }) => name)).toEqual(['model-y', 'model-z-z']);
    expect(parseRecipe(JSON.stringify(recipe))).toEqual(recipe);
  });

  it.each([
    [{ target: 'y', wher: 'a > 1' }, 'wher: unknown key. Did you mean "where"?'],
    [{ target: 'y', split: { test: 25 } }, 'split.test: 25 is not valid. Use a number below 1.'],
    [{ target: 'y', sample: { fracton: 0.1 } }, 'sample.fracton: unknown key. Did you mean "fraction"?'],
    [{ target: 'y', split: { test: 0.2, testWhere: 'a' } }, 'split: give one of'],
    [{ target: 'y', validation: { by: 'group' } }, 'validation.column: missing'],
    [{ target: 'y', schedule: '61 * * * *' }, 'schedule: "61 * * * *" is not valid'],
    [{ target: 'y', schedule: { cron: '0 3 * * 1', timeZone: 'Mars' } }, '"Mars" is not a time zone'],
    [{ target: 'y', name: '../up' }, 'name: "../up" is not valid. Use up to 64 letters'],
    [{ target: 'y', formatVersion: 99 }, 'Upgrade Fanfold'],
    [{ data: 'a.csv' }, 'target: missing'],
    [{ target: 'y', features: ['a'] }, 'features: unknown key. It belongs in a model'],
    [{ target: 'y', delimiter: ';' }, 'delimiter: unknown key. It belongs under read.'],
    [{ models: [{ target: 'y', where: 'a' }] }, 'It belongs at the top of the recipe.'],
    [{ models: [{ target: 'y', learner: 'linear' }] }, "It belongs in a model's candidates"],
    [{ target: 'y', read: { nulls: [-999] } }, 'read.nulls[0]: -999 is not valid. Put it in quotes.'],
    [{ models: { target: 'y' } }, 'put "- " before the first key'],
    ['target: y\nread:\n  dateFormat: %d/%m/%Y', 'or starts with %'],
    [
      { models: [{ target: 'y', metric: 'rmsee' }] },
      'models[0].metric: "rmsee" is not valid. Did you mean "rmse"?',
    ],
    [{ models: [{ target: 'y', task: 'binary', metric: 'rmse' }] }, 'rmse does not apply'],
    [{ models: [{ target: 'y', features: ['a', 'Y'] }] }, '"y" is the target, so it cannot be a feature'],
    [{ models: [{ target: 'y' }, { target: 'y' }] }, 'two models are called "model-y"'],
    [
      withCandidate({ learner: 'randomforest' }),
      'unknown learner "randomforest". Did you mean "random-forest"?',
    ],
    [withCandidate({ learner: 'constructor' }), 'unknown learner "constructor"'],
    [
      forest({ grid: { maxDeph: [5] } }),
      'grid.maxDeph: random-forest has no parameter "maxDeph". Did you mean "maxDepth"?',
    ],
    [forest({ grid: { maxDepth: [5, -1] } }), 'models[0].candidates[0].grid.maxDepth[1]: -1 is not valid'],
    [forest({ grid: { maxDepth: 5 } }), 'grid.maxDepth: 5 is not valid. Use a list'],
    [forest({ params: { maxDepth: 5 }, grid: { maxDepth: [5] } }), 'is also set under params'],
    [forest({ ranges: { maxDepth: { min: 9, max: 3 } } }), 'min (9) must be below max (3)'],
    [forest({ ranges: { maxDepth: { min: 1, max: 3 } }, draws: 1e9 }), 'past the limit of 5000'],
    ['target: y\n\twhere: a', 'not valid YAML'],
    ['', 'The recipe has no keys'],
  ])('names the key, the value and the remedy: %j', (recipe, message) => {
    expect(() => parseRecipe(recipe)).toThrow(message);
  });

  it('throws nothing but a one-line UserError, whatever it is given', () => {
    const keys = fc.constantFrom(
      'target',
      'models',
      'sample',
      'split',
      'schedule',
      'candidates',
      'learner',
      'grid',
      'formula',
      'derive',
    );
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 4 },
        fc.jsonValue({ maxDepth: 1 }),
        fc.dictionary(keys, tie('value')),
        fc.array(tie('value'), { maxLength: 2 }),
      ),
    }));
    const property = fc.property(fc.oneof(fc.dictionary(keys, value), fc.string()), (given) => {
      try {
        expect(parseRecipe(given).models.length).toBeGreaterThan(0);
      } catch (error) {
        expect(error).toBeInstanceOf(UserError);
        expect(error.message).not.toContain('\n');
      }
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });
});

it('turns any text into a valid name', () => {
  fc.assert(
    fc.property(
      fc.string({ unit: 'grapheme', maxLength: 90 }),
      (text) => nameSchema.safeParse(toName(text)).success,
    ),
    { seed: 1 },
  );
  expect(toName('Prix des maisons (été)')).toBe('Prix-des-maisons-ete');
});

it('keeps names in other scripts apart', () => {
  const names = ['销售', '房价', 'продажи 2024', 'цены 2024'].map(toName);
  expect(new Set(names).size).toBe(4);
  expect(names[2]).toMatch(/^2024-\w+$/);
});

it('reads a recipe in UTF-8 or UTF-16, and guesses no code page', () => {
  const text = 'target: prix €';
  expect(decodeRecipe(Buffer.from(`\ufeff${text}`))).toBe(text);
  expect(decodeRecipe(Buffer.from(`\ufeff${text}`, 'utf16le'))).toBe(text);
  expect(decodeRecipe(Buffer.from(`\ufeff${text}`, 'utf16le').swap16())).toBe(text);
  expect(parseRecipe(decodeRecipe(Buffer.from('# été\ntarget: y', 'latin1'))).models[0].target).toBe('y');
  expect(() => decodeRecipe(Buffer.from('# a\ntarget: été', 'latin1'))).toThrow(
    'Line 2 of the recipe is not valid UTF-8',
  );
});
