import * as z from 'zod';
import { suggest, UserError } from '../errors.js';
import { keyHint } from './hints.js';

export type KeyPath = readonly PropertyKey[];

/** Spells a path as a reader finds it in the recipe: `models[0].candidates[1].learner`. */
export function spellKey(path: KeyPath): string {
  const steps = path.map((key) =>
    typeof key === 'string' && /^\w+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
  );
  return steps.join('').replace(/^\./, '') || 'The recipe';
}

export function recipeFault(path: KeyPath, problem: string): UserError {
  return new UserError('bad-recipe', `${spellKey(path)}: ${problem}`);
}

const MAX_VALUE_LENGTH = 60;

export function spellGiven(value: unknown): string {
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}...` : text;
}

/** The keys that the object at a path may have. */
function keysAt(schema: z.core.$ZodType, path: KeyPath): string[] {
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodPipe) return keysAt(schema.in, path);
  if (schema instanceof z.ZodArray) return keysAt(schema.element, path.slice(1));
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, path.slice(1));
  if (!(schema instanceof z.ZodObject)) return [];
  const shape: z.core.$ZodShape = schema.shape;
  return path.length === 0 ? Object.keys(shape) : keysAt(shape[String(path[0])], path.slice(1));
}

/** The parts of a recipe between which a key is easily misplaced. */
const PLACES: [KeyPath, string][] = [
  [[], 'at the top of the recipe'],
  [['models', 0], 'in a model, as in "models: [{ target: ..., KEY: ... }]"'],
  [['models', 0, 'candidates', 0], 'in a model\'s candidates, as in "candidates: [{ KEY: ... }]"'],
  [['models', 0, 'decision'], 'in a model\'s decision, as in "decision: { KEY: ... }"'],
  [['models', 0, 'metricParams'], 'in a model\'s metricParams, as in "metricParams: { KEY: ... }"'],
  [['read'], 'under read'],
  [['split'], 'under split'],
  [['validation'], 'under validation'],
];

function rightPlace(key: string, schema: z.core.$ZodType): string | undefined {
  const place = PLACES.find(([path]) => keysAt(schema, path).includes(key));
  return place && `It belongs ${place[1].replace('KEY', key)}.`;
}

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list, such as [a, b]',
  object: 'a mapping of keys to values',
  record: 'a mapping of keys to values',
};

/** What would have been valid, to follow "use". */
function expectation(issue: z.core.$ZodIssue): string {
  switch (issue.code) {
    case 'invalid_type':
      return TYPE_NAMES[issue.expected] ?? issue.expected;
    case 'invalid_value':
      return issue.values.join(', ').replace(/, ([^,]*)$/, ' or $1');
    case 'too_small':
      if (issue.origin === 'string' || issue.origin === 'array') return 'a value that is not empty';
      return `a number ${issue.inclusive ? 'of at least' : 'above'} ${issue.minimum}`;
    case 'too_big':
      if (issue.origin === 'string' || issue.origin === 'array')
        return `a length of at most ${issue.maximum}`;
      return `a number ${issue.inclusive ? 'of at most' : 'below'} ${issue.maximum}`;
    case 'invalid_union':
      return [...new Set(issue.errors.map(([first]) => expectation(first)))].join(', or ');
    default:
      return issue.message.replace(/^use /, '');
  }
}

/** For a value that is right, but that YAML took for another type. */
function yamlRemedy(issue: z.core.$ZodIssue): string | undefined {
  if (issue.code !== 'invalid_type') return undefined;
  const given = typeof issue.input;
  if (issue.expected === 'string' && (given === 'number' || given === 'boolean')) return 'Put it in quotes.';
  const isMapping = given === 'object' && issue.input !== null;
  return issue.expected === 'array' && isMapping
    ? 'Use a list: put "- " before the first key of each entry.'
    : undefined;
}

function faultOf(issue: z.core.$ZodIssue, schema: z.core.$ZodType, prefix: KeyPath): UserError {
  const path = [...prefix, ...issue.path];
  if (issue.code === 'unrecognized_keys') {
    const [key] = issue.keys;
    const remedy = rightPlace(key, schema) ?? keyHint(key) ?? suggest(key, keysAt(schema, issue.path));
    return recipeFault([...path, key], `unknown key. ${remedy}`);
  }
  if (issue.code === 'invalid_union') {
    // A branch that got past the value's type is the one that was meant.
    const inner = issue.errors.flat();
    const meant =
      inner.find(({ code }) => code === 'unrecognized_keys') ?? inner.find(({ path }) => path.length > 0);
    if (meant) return faultOf({ ...meant, path: [...issue.path, ...meant.path] }, schema, prefix);
  }
  if (issue.input === undefined) return recipeFault(path, `missing. Give ${expectation(issue)}.`);
  if (issue.code === 'invalid_value' && typeof issue.input === 'string') {
    return recipeFault(
      path,
      `${spellGiven(issue.input)} is not valid. ${suggest(issue.input, issue.values.map(String))}`,
    );
  }
  return recipeFault(
    path,
    `${spellGiven(issue.input)} is not valid. ${yamlRemedy(issue) ?? `Use ${expectation(issue)}.`}`,
  );
}

/** Parses a part of a recipe, or throws its first fault, naming the key, the value and what would be valid. */
export function parsePart<T>(schema: z.ZodType<T>, value: unknown, prefix: KeyPath = []): T {
  const parsed = schema.safeParse(value, { reportInput: true });
  if (parsed.success) return parsed.data;
  // A misspelt key also causes a "missing" fault, and is the more useful of the two.
  const { issues } = parsed.error;
  throw faultOf(issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0], schema, prefix);
}
