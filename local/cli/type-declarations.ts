// A model's inputs and outputs as TypeScript. The text imports nothing, so a caller over HTTP can use it too.
import type { ModelFile } from '../../shared/model/model-file.js';
import { predictionSpecs } from '../../shared/model/score-frame.js';
import { describeInputs, type InputDescription } from '../../shared/model/signature.js';
import type { ColumnType } from '../../shared/table/frame.js';

/** An editor suggests so many of a category's commonest levels. */
const MAX_LEVELS = 50;

const CELL_TYPES: Record<ColumnType, string> = {
  text: 'string',
  integer: 'number',
  number: 'number',
  boolean: 'boolean',
  date: 'string | Date',
  timestamp: 'string | Date',
};

/** Users' text appears only in these. JSON leaves two line separators as they are, which would end a comment. */
const literal = (text: string): string =>
  JSON.stringify(text).replace(/[\u2028\u2029]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16)}`);

const property = (name: string, type: string): string =>
  `  ${/^[A-Za-z_$][\w$]*$/.test(name) ? name : literal(name)}: ${type};`;

/** `taxi-tips` gives `TaxiTips`. */
function typeName(model: string): string {
  const words = model.split(/[^A-Za-z\d]+/).map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return words.join('').replace(/^(?![A-Z])/, 'Model');
}

/** `string & {}` takes any text, as the model does, and unlike `string` does not swallow the suggestions. */
function inputType({ type, levels = [] }: InputDescription): string {
  const known = type === 'text' ? levels.slice(0, MAX_LEVELS).map(literal) : [];
  return [...known, known.length > 0 ? '(string & {})' : CELL_TYPES[type], 'null'].join(' | ');
}

function classType({ label: { classes, classType } }: ModelFile): string {
  return classes.map((name) => (classType === 'text' ? literal(name) : name)).join(' | ');
}

export function typeDeclarations(model: ModelFile): string {
  const name = typeName(model.name);
  const hasClasses = model.task !== 'regression';
  const outputs = predictionSpecs(model).map((column) =>
    property(
      column.name,
      hasClasses && column.name === 'prediction' ? `${name}Class` : CELL_TYPES[column.type],
    ),
  );
  return [
    `// The types of the model ${literal(model.version ? `${model.name}@${model.version}` : model.name)}, written by \`fanfold types\`.`,
    '',
    '/** Every column must be there. Null is an empty cell. */',
    `export interface ${name}Row {`,
    ...describeInputs(model).map((input) => property(input.name, inputType(input))),
    '}',
    '',
    ...(hasClasses ? [`export type ${name}Class = ${classType(model)};`, ''] : []),
    `export interface ${name}Prediction {`,
    ...outputs,
    '}',
    '',
  ].join('\n');
}
