import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** A folder imports only from those before it. */
const layers = [
  'model',
  'solver',
  'algorithms',
  'protocol',
  'machines',
  'actors',
  'io',
  'run',
  'study',
  'report',
  'cli',
];
const pureLayers = ['model', 'algorithms', 'machines'];

const layerRules = layers.map((layer, position) => {
  const later = [...layers.slice(position + 1), 'index\\.js'].join('|');
  const patterns = [{ regex: `^(\\.\\./)+(${later})(/|$)`, message: `src/${layer} may not import from later layers.` }];
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (pureLayers.includes(layer)) {
    patterns.push({ regex: '^node:', message: `src/${layer} does no I/O.` });
    rules['no-restricted-globals'] = ['error', 'Date', 'performance', 'process', 'setTimeout', 'console'];
    rules['no-restricted-properties'] = ['error', { object: 'Math', property: 'random' }];
  }
  return { files: [`src/${layer}/**`], rules };
});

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
      'no-restricted-syntax': [
        'error',
        {
          selector: "ImportDeclaration[source.value='zod'] > ImportSpecifier",
          message: 'Import * as z, or all of zod is bundled, and every thread starts later.',
        },
      ],
    },
  },
  // XState takes a machine's types from an assertion.
  { files: ['src/machines/**'], rules: { '@typescript-eslint/no-unnecessary-type-assertion': 'off' } },
  layerRules,
  {
    files: ['src/algorithms/verify/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [{ regex: '^(?!\\./|\\.\\./\\.\\./model/)', message: 'The check shares only the model.' }] },
      ],
    },
  },
);
