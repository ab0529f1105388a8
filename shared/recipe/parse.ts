import { Cron } from 'croner';
import { parse as parseYaml } from 'yaml';
import { messageOf, UserError } from '../errors.js';
import { checkFormatVersion } from '../storage/documents.js';
import { combinationCount } from './combinations.js';
import { checkModel, checkValidation, MAX_COMBINATIONS } from './check-model.js';
import { parsePart, recipeFault, spellGiven } from './fault.js';
import { parseFormula } from './formula.js';
import { checkJoins } from './join-keys.js';
import { toName } from './names.js';
import { pastingFault, unpasted } from './pasted.js';
import { nameSchema, recipeSchema, type ModelSpec, type Recipe } from './schema.js';
import { splitValidation } from './validation.js';

const MAX_RECIPE_LENGTH = 1_000_000;

export function readYaml(text: string): unknown {
  if (text.length > MAX_RECIPE_LENGTH) {
    throw new UserError(
      'bad-recipe',
      'The recipe is past the limit of 1 MB. If this is data, give a recipe that points to it.',
    );
  }
  const yaml = unpasted(text.replace(/\r\n?/g, '\n'));
  try {
    return parseYaml(yaml, { logLevel: 'error' });
  } catch (error) {
    const [cause] = messageOf(error).split('\n');
    const remedy = `Indent with spaces, and put 'single quotes' around a value that holds ": " or " #", or starts with %, * or a double quote.`;
    const sentences = [
      `The recipe is not valid YAML: ${cause.replace(/:$/, '')}.`,
      pastingFault(yaml),
      remedy,
    ];
    throw new UserError('bad-recipe', sentences.filter(Boolean).join(' '));
  }
}

function checkSchedule(schedule: NonNullable<Recipe['schedule']>): void {
  const { cron, timeZone } =
    typeof schedule === 'string' ? { cron: schedule, timeZone: undefined } : schedule;
  try {
    if (timeZone !== undefined) new Intl.DateTimeFormat('en', { timeZone });
  } catch {
    throw recipeFault(
      ['schedule', 'timeZone'],
      `${spellGiven(timeZone)} is not a time zone. Use a name such as America/New_York.`,
    );
  }
  try {
    if (![5, 6].includes(cron.trim().split(/\s+/).length))
      throw new Error('it does not have five or six fields');
    if (new Cron(cron, { utcOffset: 0 }).nextRun() === null) throw new Error('it is never due');
  } catch (error) {
    const cause = messageOf(error).replace(/^CronPattern: |\.$/g, '');
    throw recipeFault(
      ['schedule'],
      `${spellGiven(cron)} is not valid: ${cause}. "0 3 * * 1" means Mondays at 03:00.`,
    );
  }
}

type ParsedRecipe = ReturnType<typeof recipeSchema.parse>;

function completeModels({ target, models }: ParsedRecipe, recipeName: string): ModelSpec[] {
  if (target !== undefined && models) throw recipeFault(['target'], 'give target or models, not both.');
  if (target === undefined && !models)
    throw recipeFault(['target'], 'missing. Name the column to predict, or list models.');
  const listed = models ?? [{ target }];
  const completed = listed.map((model, i): ModelSpec => {
    const predicted = model.formula === undefined ? model.target : parseFormula(model.formula).target;
    if (predicted === undefined)
      throw recipeFault(['models', i, 'target'], 'missing. Name the column to predict, or give a formula.');
    if (model.target !== undefined && model.target !== predicted) {
      throw recipeFault(
        ['models', i, 'target'],
        `the formula predicts "${predicted}", not "${model.target}". Remove target.`,
      );
    }
    const name = model.name ?? (listed.length === 1 ? recipeName : toName(`${recipeName}-${predicted}`));
    return { ...model, name, target: predicted };
  });
  completed.forEach((model, i) => {
    // Names are folders, and some file systems ignore letter case.
    if (completed.findIndex(({ name }) => name.toLowerCase() === model.name.toLowerCase()) < i) {
      throw recipeFault(
        ['models', i, 'name'],
        `two models are called "${model.name}". Give each its own name.`,
      );
    }
    checkModel(model, ['models', i]);
  });
  const count = completed
    .flatMap((model) => model.candidates ?? [])
    .reduce((sum, c) => sum + combinationCount(c), 0);
  if (count > MAX_COMBINATIONS) {
    throw recipeFault(
      ['models'],
      `${count} combinations in all are past the limit of ${MAX_COMBINATIONS}. Shrink the grids.`,
    );
  }
  return completed;
}

/**
 * Checks all that can be checked without the data, and fills in names and targets.
 * @param source YAML or JSON text, or the object itself.
 */
export function parseRecipe(source: unknown, defaults: { name?: string } = {}): Recipe {
  const given = typeof source === 'string' ? readYaml(source) : source;
  if (typeof given !== 'object' || given === null || Array.isArray(given)) {
    throw new UserError(
      'bad-recipe',
      'The recipe has no keys. It needs at least "data: FILE" and "target: COLUMN".',
    );
  }
  if ('formatVersion' in given) checkFormatVersion(given.formatVersion, 'The recipe');

  const parsed = parsePart(recipeSchema, given);
  const name = parsed.name ?? parsePart(nameSchema, defaults.name ?? 'model', ['name']);
  const recipe: Recipe & { target?: string } = {
    ...parsed,
    name,
    data: [parsed.data ?? `uploads/${name}/`].flat(),
    models: completeModels(parsed, name),
  };
  delete recipe.target;

  if (Object.keys(recipe.split ?? {}).length > 1)
    throw recipeFault(['split'], 'give one of test, testWhere and testData.');
  if (recipe.validation) checkValidation(recipe.validation, ['validation']);
  if (recipe.schedule !== undefined) checkSchedule(recipe.schedule);
  splitValidation(recipe);
  checkJoins(recipe);
  return recipe;
}
