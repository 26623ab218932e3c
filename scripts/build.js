/**
 * Builds dist/. The command and the solver thread are bundled with their dependencies, since loading those file by
 * file takes longer than solving a small problem. The library leaves them as imports.
 */
import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import loadWabt from 'wabt';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, platform: 'node', format: 'esm', target: 'node20', outdir: 'dist', logLevel: 'warning' };

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  ...common,
  entryPoints: { cli: 'src/cli/main.ts', thread: 'src/io/transport/thread-entry.ts' },
  external: ['highs', 'nats'],
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  mainFields: ['module', 'main'],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  define: { PACKAGE_VERSION: JSON.stringify(version) },
  metafile: true,
});
await build({ ...common, entryPoints: ['src/index.ts'], packages: 'external' });
chmodSync('dist/cli.js', 0o755);

const dense = 'src/solver/kernel/dense.wat';
const assembled = (await loadWabt()).parseWat(dense, readFileSync(dense, 'utf8'), { simd: true, threads: true });
writeFileSync('dist/dense.wasm', assembled.toBinary({}).buffer);

const bundled = new Set(
  Object.keys(metafile.inputs).flatMap((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []),
);
const notices = [...bundled].sort().map((folder) => {
  const licence = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
  return `${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(`${folder}/${licence}`, 'utf8')}`;
});
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', notices.join('\n\n'));

if (!process.argv.includes('--no-types')) {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '--declaration', '--emitDeclarationOnly', '--noCheck'], { stdio: 'inherit' });
}
