import { suggest, UserError, type Warning } from '../errors.js';
import { isTime, findColumn, type ColumnSpec } from '../table/frame.js';
import { recipeFault, spellKey, type KeyPath } from '../recipe/fault.js';
import { expandFormula, parseFormula, type FormulaNode } from '../recipe/formula.js';
import type { ModelSpec, Recipe } from '../recipe/schema.js';
import { validationOf } from '../recipe/validation.js';
import { relativesOf, type DerivedTable } from './derivation.js';

/** The part that each column plays in one model, with names as the table spells them. */
export interface ModelColumns {
  target: string;
  /** Each term is one column, or the columns of an interaction. */
  terms: string[][];
  /** Columns that the recipe asks for by name. The others are dropped if they turn out useless. */
  named: string[];
  categorical: string[];
  /** Absent when the recipe leaves free text to be detected. */
  text?: string[];
  /** 1 for a column with which the prediction may only rise, and -1 where it may only fall. */
  monotone: [string, 1 | -1][];
  /** Columns by whose values the test scores are broken down. */
  segments: string[];
  weight?: string;
  foldColumn?: string;
  intercept: boolean;
  warnings: Warning[];
}

/** The column that a key of the recipe names. */
export function columnForKey(columns: ColumnSpec[], name: string, path: KeyPath): ColumnSpec {
  const column = findColumn(columns, name) ?? findColumn(columns, name.trim());
  if (column) return column;
  const names = columns.map((known) => known.name);
  throw new UserError(
    'unknown-column',
    `${spellKey(path)}: there is no column "${name}". ${suggest(name, names)}`,
  );
}

export const quoteAll = (names: string[]): string => names.map((name) => `"${name}"`).join(', ');

function namesIn(node: FormulaNode): string[] {
  return node.type === 'column' ? [node.name] : 'operands' in node ? node.operands.flatMap(namesIn) : [];
}

function checkTypes(
  spec: ModelSpec,
  path: KeyPath,
  { target, weight, time }: Record<string, ColumnSpec | undefined>,
): void {
  if (target && isTime(target)) {
    throw recipeFault(
      [...path, 'target'],
      `"${target.name}" holds dates. Derive a number from it, such as the days since another date.`,
    );
  }
  if (target?.type === 'text' && spec.threshold !== undefined) {
    throw recipeFault([...path, 'threshold'], `"${target.name}" holds text. Use positiveClass instead.`);
  }
  if (weight && (weight.type === 'text' || isTime(weight))) {
    throw recipeFault(
      [...path, 'weight'],
      `"${weight.name}" does not hold numbers. Name a column that does.`,
    );
  }
  if (time?.type === 'text') {
    throw recipeFault(
      ['validation', 'column'],
      `"${time.name}" holds text, not times. Set read.dateFormat, or derive a time from it.`,
    );
  }
}

/** A direction can be kept only where a column is one numeric feature and part of no other. */
function monotoneFault({ name, type }: ColumnSpec, terms: string[][], categorical: string[]): string | null {
  if (type === 'text' || isTime({ type })) return 'does not hold numbers. Derive a number from it.';
  if (categorical.includes(name))
    return 'is listed as categorical, and categories have no order. Remove one of the two.';
  const own = terms.filter((term) => term.includes(name));
  if (own.length === 0) return 'is not a feature of the model. List it under features, or remove it here.';
  return own.some((term) => term.length > 1)
    ? 'is part of an interaction, which could undo its direction. Remove one of the two.'
    : null;
}

/** Checks a model's column names against the table, and fills in the default features. */
export function resolveModelColumns(recipe: Recipe, index: number, table: DerivedTable): ModelColumns {
  const [spec, path] = [recipe.models[index], ['models', index]];
  const find = (name: string, ...key: KeyPath): ColumnSpec =>
    columnForKey(table.columns, name, [...path, ...key]);
  const findAll = (key: string, names: string[] = []): string[] => [
    ...new Set(names.map((name) => find(name, key).name)),
  ];

  const validation = validationOf(recipe, spec);
  const target = find(spec.target, spec.formula === undefined ? 'target' : 'formula');
  const weight = spec.weight === undefined ? undefined : find(spec.weight, 'weight');
  const fold =
    validation.column === undefined
      ? undefined
      : columnForKey(table.columns, validation.column, ['validation', 'column']);
  checkTypes(spec, path, { target, weight, time: validation.by === 'time' ? fold : undefined });

  const formula = spec.formula === undefined ? undefined : parseFormula(spec.formula);
  const listed = formula
    ? findAll('formula', namesIn(formula.predictors))
    : findAll('features', spec.features);
  const ignored = findAll('ignore', spec.ignore);
  const relatives = relativesOf(table, target.name);
  const reserved = [
    ...recipe.models.map((model) => findColumn(table.columns, model.target)?.name),
    ...[weight?.name, validation.by === 'time' ? undefined : fold?.name, ...ignored],
  ];
  const available = table.columns
    .map(({ name }) => name)
    .filter((name) => !reserved.includes(name) || listed.includes(name));
  const expand = (columns: string[]): { terms: string[][]; intercept: boolean } =>
    formula
      ? expandFormula({ ...formula, target: target.name }, [...new Set([target.name, ...columns])])
      : { terms: (spec.features ? listed : columns).map((name) => [name]), intercept: true };
  const { terms: expanded, intercept } = expand(
    available.filter((name) => !relatives.includes(name) || listed.includes(name)),
  );
  const text = spec.text && findAll('text', spec.text);
  const notText = text?.find((name) => name === target.name || find(name).type !== 'text');
  if (notText !== undefined) {
    const fault =
      notText === target.name
        ? 'is the target. Remove it.'
        : 'does not hold text. Remove it, or declare its type under read.types.';
    throw recipeFault([...path, 'text'], `"${notText}" ${fault}`);
  }
  const unlistedText = (text ?? []).filter(
    (name) => !expanded.some((term) => term.length === 1 && term[0] === name),
  );
  const terms = [...expanded, ...unlistedText.map((name) => [name])].filter(
    (term) => !term.some((name) => ignored.includes(name)),
  );
  if (terms.flat().includes(target.name)) {
    throw recipeFault(
      [...path, formula ? 'formula' : 'features'],
      `"${target.name}" is the target, so it cannot be a feature. Remove it.`,
    );
  }

  const wouldUse = new Set(expand(available).terms.flat());
  const leftOut = relatives.filter(
    (name) => wouldUse.has(name) && !listed.includes(name) && !text?.includes(name),
  );
  const warnings = [];
  if (leftOut.length > 0) {
    warnings.push({
      code: 'target-source-dropped',
      message: `Left out ${quoteAll(leftOut)}, which "${target.name}" is computed from or into. List a column under features if it is known when predicting.`,
    });
  }
  const named = listed.filter((name) => !ignored.includes(name));
  const categorical = findAll('categorical', spec.categorical);
  const monotone = Object.entries(spec.monotone ?? {}).map(([given, direction]): [string, 1 | -1] => {
    const column = find(given, 'monotone');
    const fault = monotoneFault(column, terms, categorical);
    if (fault) throw recipeFault([...path, 'monotone'], `"${column.name}" ${fault}`);
    return [column.name, direction === 'increasing' ? 1 : -1];
  });
  return {
    target: target.name,
    terms,
    named,
    categorical,
    text,
    monotone,
    segments: findAll('segments', spec.segments),
    weight: weight?.name,
    foldColumn: fold?.name,
    intercept,
    warnings,
  };
}

export function columnsReadBy({ target, terms, segments, weight, foldColumn }: ModelColumns): string[] {
  return [...new Set([target, ...terms.flat(), weight, foldColumn, ...segments])].filter(
    (name) => name !== undefined,
  );
}
