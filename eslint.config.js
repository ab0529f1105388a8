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
const restrictImports = (...patterns) => ({
  '@typescript-eslint/no-restricted-imports': ['error', { patterns }],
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
    rules: restrictImports(layers('local', 'functions', 'orchestrations'), FUNCTIONS_SDKS),
  },
  {
    files: ['shared/learners/**', 'shared/metrics/**'],
    rules: restrictImports(layers('local', 'functions', 'orchestrations'), {
      regex: '^(@azure|durable-functions|@duckdb)|/(storage|ingest|pipeline|runs)/',
      message: 'Learners and metrics are pure functions over typed arrays.',
    }),
  },
  {
    files: ['orchestrations/**'],
    rules: {
      ...restrictImports(layers('local', 'functions'), {
        regex: '^(?!\\./)',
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
