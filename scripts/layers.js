/** The order of the source's folders, and the lint rule that holds it. */
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const within = (folder, parts) => parts.map((part) => (part ? `${folder}/${part}` : folder));

/** A file belongs to the longest of these that its path begins with, and imports only from that and those before it. */
export const LAYERS = [
  'model',
  ...within('solver', ['', 'backends', 'conformance', 'guards', 'presolve', 'kernel', 'interior', 'solvers']),
  ...within('algorithms', [
    'tuning',
    'contracts',
    ...within('transforms', ['structure', 'strengthening', 'presolve', '', 'sampling']),
    ...within('recourse', ['scenarios', 'rounding', 'partitions', 'bundles', 'oracles', '']),
    'risk',
    ...within('cuts', ['', 'dual', 'stabilizers']),
    ...within('methods', ['heuristics', '', 'extensive', 'dual', 'dual/tenders', 'hedging', 'benders']),
    ...within('methods', ['nested', 'nested/sddp', 'prices', 'diagnosis', 'evidence']),
    'planning',
    'verify',
  ]),
  ...['protocol', 'machines', 'actors', 'io', 'run', 'study', 'report', 'cli', 'index'],
];

/** Layers that see less than all before them. The check must share no code with what it checks. */
const ONLY = { 'algorithms/verify': ['model'] };

const SOURCE = fileURLToPath(new URL('../src', import.meta.url));

function layerOf(file) {
  const path = `${relative(SOURCE, file)
    .replaceAll(sep, '/')
    .replace(/\.[jt]s$/, '')}/`;
  return LAYERS.filter((layer) => path.startsWith(`${layer}/`)).sort((a, b) => b.length - a.length)[0];
}

export const layers = {
  create(context) {
    const own = layerOf(context.filename);
    const allowed = [own, ...(ONLY[own] ?? LAYERS.slice(0, LAYERS.indexOf(own)))];
    const check = ({ source }) => {
      if (!own || !source?.value?.startsWith('.')) return;
      const other = layerOf(resolve(dirname(context.filename), source.value));
      if (!allowed.includes(other)) context.report({ node: source, message: `${own} may not import from ${other}.` });
    };
    return {
      Program: (node) => own || context.report({ node, message: 'This file is in no layer of scripts/layers.js.' }),
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
};
