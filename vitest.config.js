import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const MOCKS_MODULE = /vi\.mock\(|import \* as .*\/src\//;

/**
 * Vitest loads the sources one by one, and reaches each import through a getter, which slows inner loops. So a test file is
 * bundled with the sources that it uses, unless it mocks one of them.
 */
const bundleTests = {
  name: 'bundle-tests',
  enforce: 'pre',
  async load(file) {
    if (!file.endsWith('.test.ts') || MOCKS_MODULE.test(readFileSync(file, 'utf8'))) return undefined;
    const { outputFiles, metafile } = await build({
      entryPoints: [file],
      outfile: `${file}.js`,
      bundle: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      sourcemap: 'external',
      metafile: true,
      write: false,
    });
    for (const input of Object.keys(metafile.inputs)) this.addWatchFile(input);
    const [map, code] = outputFiles.map(({ text }) => text);
    return { code, map };
  },
};

/** The fault tests mostly wait. They start first, and a third worker keeps two cores busy meanwhile. */
class LongestFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId }) => ['agreement', 'faults'].findIndex((name) => moduleId.endsWith(`/${name}.test.ts`));
    return (await super.sort(files)).sort((a, b) => rank(b) - rank(a));
  }
}

export default defineConfig({
  plugins: [bundleTests],
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 180_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
  },
});
