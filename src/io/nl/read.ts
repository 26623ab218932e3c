import { existsSync } from 'node:fs';
import { locate } from '../../model/errors.js';
import { UniqueNames } from '../../model/unique-names.js';
import { sequence } from '../../model/vectors.js';
import type { CoreFile } from '../smps/core-file.js';
import { readBytes, readTextFile, textOfBytes, unzipped } from '../text-file.js';
import { HEADER_LINES, parseHeader, type Header } from './header.js';
import { Segments } from './segments.js';
import { BinaryTokens, TextTokens } from './tokens.js';

const ENDING = /\.nl(\.gz)?$/i;

export const isNlPath = (path: string): boolean => ENDING.test(path);
export const stubOf = (path: string): string => path.replace(ENDING, '');

export interface NlFile {
  readonly parsed: Pick<CoreFile, 'name' | 'sense' | 'core'>;
  readonly header: Header;
  readonly warnings: string[];
}

/** Reads a linear model as AMPL, Pyomo and JuMP write it, with the names in STUB.row and STUB.col if those are there. */
export async function readNl(file: string): Promise<NlFile> {
  const listIn = async (ending: string): Promise<string[] | undefined> => {
    const list = `${stubOf(file)}.${ending}`;
    return existsSync(list) ? (await readTextFile(list)).split(/\r?\n/).filter(Boolean) : undefined;
  };
  return parseNl(unzipped(await readBytes(file), file), file, await listIn('row'), await listIn('col'));
}

export function parseNl(
  bytes: Buffer,
  file: string,
  rowList?: readonly string[],
  columnList?: readonly string[],
): NlFile {
  const isBinary = bytes.toString('latin1', 0, 1) === 'b';
  const text = isBinary ? bytes.toString('latin1') : textOfBytes(bytes, file).replace(/\r(?!\n)/g, '\n');
  const lines = text.split('\n', HEADER_LINES);
  const header = parseHeader(lines, bytes.length, file);
  const start = lines.reduce((at, line) => at + line.length + 1, 0);
  const tokens = isBinary
    ? new BinaryTokens(bytes, start, file, header.isLittleEndian)
    : new TextTokens(text.slice(start), file, HEADER_LINES + 1);

  const warnings = header.objectives > 1 ? [locate('only the first objective counts', { file })] : [];
  const named = (
    list: readonly string[] | undefined,
    count: number,
    ending: string,
    standard: (k: number) => string,
  ): string[] => {
    if (list && list.length !== count)
      warnings.push(
        locate(`has ${list.length} names, where the model needs ${count}, and is not used`, {
          file: `${stubOf(file)}.${ending}`,
        }),
      );
    if (list?.length !== count) return sequence(0, count).map(standard);
    const taken = new UniqueNames();
    return list.map((name) => taken.claim(name));
  };
  const { rows, columns, objectives } = header;
  const rowNames = named(rowList, rows + objectives, 'row', (i) =>
    i < rows ? `_scon[${i + 1}]` : `_sobj[${i - rows + 1}]`,
  );
  const columnNames = named(columnList, columns, 'col', (j) => `_svar[${j + 1}]`);
  const names = { objectiveName: rowNames[rows] ?? '_sobj[1]', rowNames: rowNames.slice(0, rows), columnNames };
  const segments = new Segments(header, names, tokens);
  const core = segments.read();
  return { parsed: { name: header.name, sense: segments.sense, core }, header, warnings };
}
