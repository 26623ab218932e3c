import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { launch } from './support/command.js';
import { scratchFolder } from './support/run.js';

const examples = readdirSync('docs')
  .filter((page) => page.endsWith('.md'))
  .flatMap((page) =>
    [...readFileSync(join('docs', page), 'utf8').matchAll(/```(js|sh)\n([^]*?)```/g)].map(([, language, code]) => [
      page,
      language,
      code,
    ]),
  );

it.each(examples)('the example in %s (%s) runs', async (_, language, code) => {
  const cwd = scratchFolder();
  cpSync('examples', join(cwd, 'examples'), { recursive: true });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/hedgerow'));
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(cwd, 'example.js'), code);
  const shell = `hedgerow() { "${process.execPath}" node_modules/hedgerow/dist/cli.js "$@"; }\n${code}`;
  const run =
    language === 'js'
      ? launch(process.execPath, ['example.js'], { cwd })
      : launch('bash', ['-e', '-c', shell], { cwd });
  const { code: exitCode, stdout, stderr } = await run.done;
  expect(exitCode, stderr).toBe(0);
  expect(stdout).not.toBe('');
});
