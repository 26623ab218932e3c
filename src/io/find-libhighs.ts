import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

/** A wheel may put a checksum into the name. */
const LIBRARY = /^(lib)?highs(-\w+)?(\.so(\.\d+)*|(\.\d+)*\.dylib|\.dll)$/;
const CONDA_HOMES = ['micromamba', 'miniforge3', 'mambaforge', 'miniconda3', 'anaconda3'];
const SYSTEM_PREFIXES = ['/usr/local', '/usr', '/opt/homebrew', '/opt/conda'];

function inside(folder: string, pattern: RegExp): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** Where conda, a system's packages and pip put the library under one prefix. */
function foldersUnder(prefix: string): string[] {
  const lib = join(prefix, 'lib');
  const packages = [...inside(lib, /^python\d/), join(prefix, 'Lib')].flatMap((own) =>
    inside(own, /^(site|dist)-packages$/),
  );
  return [
    lib,
    ...inside(lib, /-linux-gnu$/),
    join(prefix, 'Library', 'bin'),
    ...packages.flatMap((own) => inside(own, /^highspy(\.libs)?$/)),
  ];
}

/** Every copy of libhighs in sight: in the active environment first, then beside the programs on the path, then in the usual homes. */
export function copiesOfLibhighs(env: NodeJS.ProcessEnv = process.env, home = homedir()): string[] {
  const onPath = (env.PATH ?? '').split(delimiter).filter((folder) => folder !== '' && folder !== '.');
  const condas = [env.MAMBA_ROOT_PREFIX, ...CONDA_HOMES.map((name) => join(home, name)), join(home, '.conda')];
  const prefixes = [
    env.CONDA_PREFIX,
    env.VIRTUAL_ENV,
    ...onPath.flatMap((folder) => [dirname(folder), folder]),
    ...condas.flatMap((root) => (root ? [root, ...inside(join(root, 'envs'), /./)] : [])),
    join(home, '.local'),
    ...inside(join(home, '.pyenv', 'versions'), /./),
    ...SYSTEM_PREFIXES,
  ];
  const files = [...new Set(prefixes)]
    .flatMap((prefix) => (prefix ? foldersUnder(prefix) : []))
    .flatMap((folder) => inside(folder, LIBRARY));
  return [...new Set(files.filter((file) => existsSync(file)).map((file) => realpathSync(file)))];
}
