import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import { layers } from './scripts/layers.js';

const WHOLE_ZOD = {
  selector: "ImportDeclaration[source.value='zod'] > ImportSpecifier",
  message: 'Import * as z, or all of zod is bundled, and every thread starts later.',
};
const INEXACT = {
  selector: [
    "[operator='**']",
    "[operator='**=']",
    "MemberExpression[object.name='Math'][property.name=/^(pow|exp|log|cbrt|hypot|a?(sin|cos|tan))/]",
  ].join(),
  message: 'This rounds differently between versions of Node, so a log would not replay. See model/exact.ts.',
};

export default defineConfig(
  { ignores: ['dist', '.compiled', 'bench/results'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    files: ['**/*.js'],
    languageOptions: {
      globals: Object.fromEntries(
        ['AbortController', 'console', 'performance', 'process', 'structuredClone', 'URL'].map((name) => [
          name,
          'readonly',
        ]),
      ),
    },
  },
  {
    files: ['src/**'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-restricted-syntax': ['error', WHOLE_ZOD],
    },
  },
  {
    // All that a replay runs. A log holds what the transforms and the check have found.
    files: ['src/{model,algorithms,machines,actors}/**', 'src/run/replay/**'],
    ignores: ['src/model/sizes/**', 'src/algorithms/{transforms,verify}/**'],
    rules: { 'no-restricted-syntax': ['error', WHOLE_ZOD, INEXACT] },
  },
  // XState takes a machine's types from an assertion.
  { files: ['src/machines/**'], rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' } },
  { files: ['src/**'], plugins: { hedgerow: { rules: { layers } } }, rules: { 'hedgerow/layers': 'error' } },
  {
    files: ['src/{model,algorithms,machines}/**'],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex: '^node:', message: 'This layer does no I/O.' }] }],
      'no-restricted-globals': ['error', 'Date', 'performance', 'process', 'setTimeout', 'console'],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
