/**
 * Builds dist/. The command and the solver thread are bundled with their dependencies, since loading those file by
 * file takes longer than solving a small problem. The library imports the package's dependencies as usual.
 */
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import loadWabt from 'wabt';

const { version, dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, outdir: 'dist', logLevel: 'warning', metafile: true };
const forNode = {
  ...common,
  platform: 'node',
  format: 'esm',
  target: 'node20',
  splitting: true,
  chunkNames: 'chunks/[name]-[hash]',
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
};
const standalone = {
  ...forNode,
  external: ['highs', 'koffi', 'nats'],
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  // Less text to compile at each start. Names stay, for stack traces and profiles.
  minifyWhitespace: true,
  minifySyntax: true,
  mainFields: ['module', 'main'],
  define: { PACKAGE_VERSION: JSON.stringify(version) },
};

rmSync('dist', { recursive: true, force: true });
const builds = await Promise.all([
  build({ ...standalone, entryPoints: { cli: 'src/cli/launch.ts' } }),
  build({ ...standalone, entryPoints: { thread: 'src/io/transport/thread-entry.ts' } }),
  build({ ...standalone, entryPoints: { relay: 'src/io/transport/relay-entry.ts' } }),
  build({
    ...forNode,
    entryPoints: ['src/index.ts'],
    external: Object.keys({ ...dependencies, ...optionalDependencies }),
  }),
  build({ ...common, entryPoints: { 'report-page': 'src/report/page/main.ts' }, minify: true }),
]);
chmodSync('dist/cli.js', 0o755);

const dense = 'src/solver/kernel/dense.wat';
const assembled = (await loadWabt()).parseWat(dense, readFileSync(dense, 'utf8'), { simd: true, threads: true });
writeFileSync('dist/dense.wasm', assembled.toBinary({}).buffer);

const inputs = builds.flatMap(({ metafile }) => Object.keys(metafile.inputs));
const bundled = new Set(inputs.flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
const holders = new Map();
for (const folder of [...bundled].sort()) {
  const files = readdirSync(folder).filter((name) => /^(licen[cs]e|notice)/i.test(name) && !name.endsWith('s'));
  const text = files.map((name) => readFileSync(`${folder}/${name}`, 'utf8')).join('\n');
  holders.set(text, [...(holders.get(text) ?? []), folder.replace(/^.*node_modules\//, '')]);
}
writeFileSync(
  'dist/THIRD-PARTY-LICENSES.txt',
  [...holders].map(([text, names]) => `${names.join(', ')}\n\n${text}`).join('\n\n'),
);

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' });
}
