import { writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { beforeAll, expect, it } from 'vitest';
import { typeDeclarations } from '../../local/cli/type-declarations.js';
import { LEARNER_NAMES, learnerNamed } from '../../shared/learners/index.js';
import { serializeDocument } from '../../shared/storage/documents.js';
import { startCli } from '../support/cli.js';
import { handMadeModel } from '../support/models.js';
import { tempFolder } from '../support/temp-folder.js';

const ROOT = path.join(import.meta.dirname, '../..');
const AWKWARD = ['a "b"', 'back\\slash', 'two\nlines\u2028', '*/ `${x}`', '東京'];

const regression = handMadeModel();
const classifier = (name, classes, classType) => ({
  ...regression,
  name,
  task: classes.length > 2 ? 'multiclass' : 'binary',
  label: { column: 'y', classes, classType },
  inputs: [...regression.inputs, { name: 'signed up', type: 'date' }],
});

const candidate = (text) => `defineRecipe({ models: [{ target: 'y', candidates: [{ ${text} }] }] })`;

/** Each is one line of a program, so that one compilation judges them all. */
const COMPILES = [
  `train(${candidate(`learner: 'newton-boost', params: { maxDepth: 4, transform: 'log' }, grid: { stepSize: [0.1] }`)})`,
  candidate(`learner: 'neural-net', ranges: { dropout: { min: 0, max: 0.3 } }, draws: 3`),
  candidate(`learner: 'baseline'`),
  `train({ models: [{ target: 'y', candidates: [{ learner: 'linear' as string, params: {} as Record<string, number> }] }] })`,
  `train('target: y', { rows: [{ y: new Date() }], workers: 1 })`,
  `train({ target: 'y' }, { rows: (async function* () { yield { y: 1 }; })() })`,
  `loadModel<{ x: number }>('m').then((model) => model.predict({ x: 1 })).then((answer) => answer.probability_a + 1)`,
  `plans.predict({ size: null, colour: 'unheard of', 'signed up': new Date() }, { explain: true }).then((answer) => answer.explanation?.base)`,
  `plans.score([]).then(({ predictions }) => predictions[0][${JSON.stringify(`probability_${AWKWARD[2]}`)}] + 1)`,
  `same<TaxiPlansClass, ${AWKWARD.map((name) => JSON.stringify(name)).join(' | ')}>(true)`,
  `same<Model2024Prediction, { prediction: -1 | 1.5; probability: number }>(true)`,
  `same<FlagClass, boolean>(true)`,
  `same<PricePrediction, { prediction: number }>(true)`,
  ...LEARNER_NAMES.map((name) => {
    const keys = Object.keys(learnerNamed(name).params.shape).map((key) => `'${key}'`);
    return `same<keyof LearnerParams<'${name}'>, ${keys.join(' | ')}>(true)`;
  }),
].map((line) => line.replaceAll('\u2028', '\\u2028'));

const REFUSED = [
  [candidate(`learner: 'newton-bost'`), `Did you mean '"newton-boost"'`],
  [candidate(`learner: 'newton-boost', params: { maxDepht: 4 }`), 'maxDepht'],
  [candidate(`learner: 'newton-boost', grid: { maxDepth: [4], stepsize: [1] }`), 'stepsize'],
  [candidate(`learner: 'linear', params: { regParam: 1, maxDepth: 4 }`), 'maxDepth'],
  [candidate(`learner: 'linear', params: { regParam: '1' }`), `'string' is not assignable to type 'number'`],
  [candidate(`learner: 'linear', grid: { solver: ['qr'] }`), '"qr"'],
  [candidate(`learner: 'linear', ranges: { fitIntercept: { min: 0, max: 1 } }`), 'fitIntercept'],
  [candidate(`learner: 'logistic', params: { transform: 'log' }`), 'not assignable'],
  [candidate(`learner: 'baseline', params: { maxIter: 1 }`), 'maxIter'],
  [candidate(`learner: 'baseline', ranges: { maxIter: { min: 1, max: 2 } }`), 'not assignable'],
  [`defineRecipe({ taget: 'y' })`, 'taget'],
  [`defineRecipe({ models: [{ target: 'y', metric: 'aucc' }] })`, 'aucc'],
  [`plans.predict({ size: 1, colour: 'red' })`, 'signed up'],
  [`plans.predict([]).then(([answer]) => answer.prediction === 'other')`, 'no overlap'],
  [`plans.predict([]).then(([answer]) => answer.probability_other)`, 'probability_other'],
];

const errors = new Map();

beforeAll(() => {
  const lines = [
    `import { defineRecipe, loadModel, train, type LearnerParams } from './local/index.js';`,
    ...[
      { ...regression, name: 'price' },
      classifier('taxi-plans', AWKWARD, 'text'),
      classifier('2024', ['-1', '1.5'], 'number'),
      classifier('flag', ['false', 'true'], 'boolean'),
    ].flatMap((model) => typeDeclarations(model).split('\n')),
    `declare function same<A, B>(verdict: [A, B] extends [B, A] ? true : false): void;`,
    `const plans = await loadModel<TaxiPlansRow, TaxiPlansPrediction>('taxi-plans');`,
    ...COMPILES,
    ...REFUSED.map(([line]) => line),
  ];
  const { options } = ts.parseJsonConfigFileContent(
    ts.readConfigFile(path.join(ROOT, 'tsconfig.json'), ts.sys.readFile).config,
    ts.sys,
    ROOT,
  );
  const name = path.join(ROOT, 'program.ts').replaceAll('\\', '/');
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (file) => (file === name ? lines.join('\n') : readFile(file));
  const program = ts.createProgram([name], options, host);
  const file = program.getSourceFile(name);
  for (const { start, messageText } of [
    ...program.getSyntacticDiagnostics(file),
    ...program.getSemanticDiagnostics(file),
  ]) {
    errors.set(
      lines[file.getLineAndCharacterOfPosition(start).line],
      ts.flattenDiagnosticMessageText(messageText, '\n'),
    );
  }
}, 120_000);

it('compiles sound programs, the loosely typed ones included, and knows the parameters that the schemas have', () => {
  expect([...errors].filter(([line]) => !REFUSED.some(([refused]) => refused === line))).toEqual([]);
});

it.each(REFUSED)('refuses %s', (line, complaint) => expect(errors.get(line)).toContain(complaint));

it('fanfold types prints the types of a model file, and never writes over it', async () => {
  const folder = tempFolder();
  writeFileSync(
    path.join(folder, 'model.json'),
    serializeDocument({ ...regression, name: 'house-prices', version: 3 }),
  );
  const [printed, refused] = await Promise.all(
    [[], ['--out', 'model.json']].map((more) => startCli(folder, ['types', 'model.json', ...more]).ended),
  );
  expect(printed.stdout).toMatchInlineSnapshot(`
    "// The types of the model "house-prices@3", written by \`fanfold types\`.

    /** Every column must be there. Null is an empty cell. */
    export interface HousePricesRow {
      size: number | null;
      colour: "red" | "green" | (string & {}) | null;
    }

    export interface HousePricesPrediction {
      prediction: number;
    }
    "
  `);
  expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('would overwrite the input') });
});
