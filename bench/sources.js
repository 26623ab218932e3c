import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

/** Bundles some modules of src, for sets that measure below the public API. Returns the bundle's path. */
export function bundleSources(name, modules) {
  const contents = modules.map((module) => `export * from './${module}.js';`).join('\n');
  const outfile = path(`results/${name}.js`);
  buildSync({
    stdin: { contents, resolveDir: path('../src') },
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    outfile,
  });
  return outfile;
}
