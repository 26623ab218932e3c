import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../../model/errors.js';
import { fileError, readTextFile } from '../text-file.js';
import { partsOf } from './one-file.js';

const ROLES = ['core', 'time', 'stoch'] as const;
type Role = (typeof ROLES)[number];
export type SmpsFiles = Record<Role, string>;

const ENDINGS: Record<Role, RegExp> = {
  core: /\.(cor|core|mps)(\.gz)?$/i,
  time: /\.(tim|time)(\.gz)?$/i,
  stoch: /\.(sto|stoc|stoch)(\.gz)?$/i,
};

const LIST = /\.smps(\.gz)?$/i;

function roleOf(path: string): Role | undefined {
  return ROLES.find((role) => ENDINGS[role].test(path));
}

function stemOf(path: string): string {
  const role = roleOf(path);
  return role ? basename(path).replace(ENDINGS[role], '') : basename(path).replace(LIST, '');
}

/** The three files that `paths` name: themselves, or a stem, one of the files, a folder or a `.smps` list. They may be one and the same. */
export async function locateFiles(paths: readonly string[]): Promise<SmpsFiles> {
  if (paths.length === 3) return assignRoles(paths);
  if (paths.length !== 1) {
    throw new InputError(`name a problem by one path or by its core, time and stoch files, not by ${paths.length}`);
  }
  const [path] = paths;
  const entry = await stat(path).catch(() => undefined);
  if (entry?.isDirectory()) return complete(path, path, undefined, {});
  if (LIST.test(path)) return readList(path);
  const role = roleOf(path);
  if (role && !entry) throw new InputError('no such file or folder', { file: path });
  if (!role && entry?.isFile() && (await rolesHeldBy(path)).length === 2)
    return { core: path, time: path, stoch: path };
  return complete(path, dirname(path), stemOf(path), role ? { [role]: path } : {});
}

/**
 * Whether a path is an MPS file that no time or stoch data go with. Those of a similar name do, unless they have a core
 * file of their own.
 */
export async function isLoneCore(path: string): Promise<boolean> {
  if (!/\.mps(\.gz)?$/i.test(path) || !(await stat(path).catch(() => undefined))?.isFile()) return false;
  const names = await readdir(dirname(path)).catch(() => []);
  const cores = names.filter((name) => roleOf(name) === 'core' && name !== basename(path)).map(stemOf);
  const [time, stoch] = (['time', 'stoch'] as const).map((role) =>
    closestToStem(
      names.filter((name) => roleOf(name) === role),
      stemOf(path),
    ).map(stemOf),
  );
  if ([...time, ...stoch].includes(stemOf(path))) return false;
  const isShared = time.length > 0 && stoch.length > 0 && !time.every((stem) => cores.includes(stem));
  return !isShared && (await rolesHeldBy(path)).length === 0;
}

/** The parts that follow the core in its file. */
async function rolesHeldBy(core: string): Promise<Role[]> {
  // A pipe can be read only once.
  if (!(await stat(core).catch(() => undefined))?.isFile()) return [];
  const parts = partsOf(await readTextFile(core));
  return ROLES.filter((role) => role !== 'core' && parts[role] !== undefined);
}

/** By their endings where those tell, and otherwise in the order core, time, stoch. */
function assignRoles(paths: readonly string[]): SmpsFiles {
  const byEnding = ROLES.map((role) => paths.find((path) => roleOf(path) === role));
  const [core, time, stoch] = byEnding.every((path) => path !== undefined) ? byEnding : paths;
  return { core, time, stoch };
}

/** Some tools leave the list empty, and mean the files of the same stem. Others put the whole problem in it. */
async function readList(file: string): Promise<SmpsFiles> {
  const text = await readTextFile(file);
  const stem = stemOf(file);
  if (/^[ \t]*ROWS\s/im.test(text)) return complete(file, dirname(file), stem, { core: file });
  const names = text
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => line !== '' && !/^[*#]/.test(line));
  if (names.length === 0) return complete(file, dirname(file), stem, {});
  if (names.length !== 3) {
    throw new InputError(`expected the core, time and stoch files, one a line, but found ${names.length}`, { file });
  }
  // A list saved on Windows separates folders by backslashes.
  return assignRoles(names.map((name) => (isAbsolute(name) ? name : join(dirname(file), ...name.split('\\')))));
}

async function complete(
  path: string,
  folder: string,
  stem: string | undefined,
  known: Partial<SmpsFiles>,
): Promise<SmpsFiles> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw fileError(error, path);
  });
  const find = (role: Role): string => {
    const ofRole = names.filter((name) => roleOf(name) === role).sort();
    const matches = stem === undefined ? ofRole : closestToStem(ofRole, stem);
    if (matches.length === 1) return join(folder, matches[0]);
    const cause =
      matches.length === 0
        ? `no ${role} file found; name the core, time and stoch files`
        : `several ${role} files could be meant; name one of ${matches.join(', ')}`;
    throw new InputError(cause, { file: path });
  };
  const core = known.core ?? find('core');
  const held = await rolesHeldBy(core);
  const [time, stoch] = (['time', 'stoch'] as const).map(
    (role) => known[role] ?? (held.includes(role) ? core : find(role)),
  );
  if (stem !== undefined && ![core, time, stoch].some((file) => stemOf(file).toLowerCase() === stem.toLowerCase())) {
    throw new InputError('no problem has this name; name its core, time and stoch files', { file: path });
  }
  return { core, time, stoch };
}

/** Collections share files: `storm-8.sto` goes with `storm.cor`, and `storm.cor` with any `storm-*.sto`. */
function closestToStem(names: readonly string[], stem: string): string[] {
  const extendsStem = (longer: string, shorter: string): boolean =>
    longer.toLowerCase().startsWith(shorter.toLowerCase()) &&
    !/\d\d/.test(longer.slice(shorter.length - 1, shorter.length + 1));
  const exact = names.filter((name) => stemOf(name) === stem);
  if (exact.length > 0) return exact;
  const shorter = names.filter((name) => extendsStem(stem, stemOf(name)));
  const longest = Math.max(...shorter.map((name) => stemOf(name).length));
  if (shorter.length > 0) return shorter.filter((name) => stemOf(name).length === longest);
  return names.filter((name) => extendsStem(stemOf(name), stem));
}
