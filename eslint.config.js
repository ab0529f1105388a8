import { readdirSync } from 'node:fs';
import path from 'node:path';
import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const SOURCE = ['functions', 'orchestrations', 'shared', 'local', 'dashboard'].map(
  (dir) => `${dir}/**/*.{ts,tsx}`,
);

const layers = (...names) => ({
  regex: `^(\\.\\./)+(${names.join('|')})/`,
  message: 'Imports point one way: local -> functions -> orchestrations -> shared.',
});
const FUNCTIONS_SDKS = {
  group: ['@azure/functions', 'durable-functions'],
  message: 'shared/ knows nothing of Azure Functions.',
};
const beneathTheApp = [layers('local', 'functions', 'orchestrations'), FUNCTIONS_SDKS];

/** The folders of shared/. Each imports only those that come after it, types included. */
const FOLDERS =
  `activities fitting prune runtime notify monitor batch report runs explore scoring registry evaluation tuning model
  joins features sampling recipe outputs metrics learners onnx ingest storage table`.split(/\s+/);
const foldersIn = (folder) =>
  readdirSync(path.join(import.meta.dirname, folder), { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name);
const unplaced = foldersIn('shared').filter((folder) => !FOLDERS.includes(folder));
if (unplaced.length > 0)
  throw new Error(`Give shared/${unplaced[0]} its place in FOLDERS, in eslint.config.js.`);

const above = (place) =>
  FOLDERS.slice(0, place).map((folder) => ({
    regex: `^(\\.\\./)+${folder}/`,
    message: `${folder}/ stands above ${FOLDERS[place]}/. See docs/architecture.md.`,
  }));
const PURE = ['outputs', 'metrics', 'learners'];
const IMPURE = {
  regex: '^(@azure|@duckdb)|/(storage|ingest)/',
  message: 'Learners, metrics and outputs are pure functions over typed arrays.',
};
const STAGES = foldersIn('shared/activities');
const otherStages = (stage) => ({
  regex: `^\\.\\./(${STAGES.filter((other) => other !== stage && other !== 'artifacts').join('|')})/`,
  message: 'Stages share only what is in artifacts/.',
});

/** The rule passes over `import()`, so the same patterns are applied to that. */
const restrictImports = (...patterns) => ({
  '@typescript-eslint/no-restricted-imports': ['error', { patterns }],
  'no-restricted-syntax': [
    'error',
    ...patterns
      .filter(({ regex }) => regex)
      .map(({ regex, message }) => ({
        selector: `:matches(ImportExpression, TSImportType) Literal[value=/${regex.replaceAll('/', '\\u002F')}/]`,
        message,
      })),
  ],
});
const REPLAYED = 'Orchestrations are replayed: I/O, clocks and randomness belong in activities.';

export default tseslint.config(
  { ignores: ['dist', '.cache', '.deploy', '**/fixtures', 'test/engine/{bin,obj}'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: SOURCE,
    ignores: ['**/kernel/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['functions/**'], rules: restrictImports(layers('local')) },
  {
    files: ['shared/**'],
    rules: restrictImports(...beneathTheApp),
  },
  ...FOLDERS.map((folder, i) => ({
    files: [`shared/${folder}/**`],
    rules: restrictImports(...beneathTheApp, ...above(i), ...(PURE.includes(folder) ? [IMPURE] : [])),
  })),
  ...STAGES.map((stage) => ({
    files: [`shared/activities/${stage}/**`],
    rules: restrictImports(...beneathTheApp, otherStages(stage)),
  })),
  {
    files: ['shared/*.ts'],
    rules: restrictImports(...beneathTheApp, {
      regex: '^\\./.+/',
      message: 'These files lie below every folder.',
    }),
  },
  {
    files: ['orchestrations/**'],
    rules: {
      ...restrictImports(layers('local', 'functions'), {
        regex: '^(?!\\./|\\.\\./shared/orchestration-version)',
        allowTypeImports: true,
        message: `${REPLAYED} Import types only.`,
      }),
      'no-restricted-globals': [
        'error',
        ...['Date', 'performance', 'process', 'crypto', 'fetch', 'setTimeout', 'setInterval', 'Promise'].map(
          (name) => ({ name, message: REPLAYED }),
        ),
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random', message: REPLAYED }],
      'no-restricted-syntax': [
        'error',
        { selector: ':function[async=true], ImportExpression', message: REPLAYED },
      ],
    },
  },
);
