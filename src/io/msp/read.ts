import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { InputError } from '../../model/errors.js';
import { checkOptions, requirePath } from '../check-options.js';
import type { SourceFile } from '../smps/lines.js';
import { READ_OPTIONS, type ReadOptions } from '../smps/read.js';
import { JsonPlace, parseJson } from '../sof/json-place.js';
import { inspected, modelOfDocument, type SofModel } from '../sof/read.js';
import type { Problem } from '../../model/problem.js';
import { readTextFile } from '../text-file.js';
import { parseLattice } from './lattice.js';
import { parseProblem } from './problem.js';

const ENDINGS = { problem: /\.problem\.json(\.gz)?$/i, lattice: /\.lattice\.json(\.gz)?$/i };

export function isMspPath(path: string): boolean {
  return ENDINGS.problem.test(path) || ENDINGS.lattice.test(path);
}

/** The problem file and the lattice file, given both or either. */
export function mspFiles(paths: readonly string[]): [problem: string, lattice: string] {
  if (paths.length === 2) return ENDINGS.lattice.test(paths[0]) ? [paths[1], paths[0]] : [paths[0], paths[1]];
  if (paths.length !== 1 || !isMspPath(paths[0]))
    throw new InputError('MSPFormat takes NAME.problem.json, and a lattice file if that is not NAME.lattice.json');
  const [path] = paths;
  const beside = (role: keyof typeof ENDINGS): string => {
    const plain = path.replace(ENDINGS.problem, '').replace(ENDINGS.lattice, '') + `.${role}.json`;
    return ENDINGS[role].test(path) ? path : ([plain, `${plain}.gz`].find((file) => existsSync(file)) ?? plain);
  };
  return [beside('problem'), beside('lattice')];
}

/** Reads a problem in MSPFormat, named by its problem file, or by that and its lattice file. Either may be gzipped. */
export async function readMsp(paths: string | readonly string[], options: ReadOptions = {}): Promise<Problem> {
  return (await readMspFiles(paths, options)).problem;
}

export async function readMspFiles(paths: string | readonly string[], options: ReadOptions): Promise<SofModel> {
  const given = [paths].flat().map((path) => requirePath(path, 'an MSPFormat file'));
  checkOptions(options, READ_OPTIONS);
  const [problem, lattice] = mspFiles(given);
  const load = async (file: string): Promise<SourceFile> => ({ file, text: await readTextFile(file) });
  return inspected(parseMsp(await load(problem), await load(lattice), options), problem, options);
}

export function parseMsp(problem: SourceFile, lattice: SourceFile, options: ReadOptions = {}): SofModel {
  const { name, states, stages } = parseProblem(parseJson(problem.text, problem.file), new JsonPlace(problem.file));
  const graph = parseLattice(parseJson(lattice.text, lattice.file), new JsonPlace(lattice.file), stages, options);
  const document = {
    name: name || basename(problem.file).replace(ENDINGS.problem, ''),
    initialState: new Map(states.map((state) => [state, 0])),
    scenarios: [],
    ...graph,
  };
  return modelOfDocument(document, lattice.file, options);
}
