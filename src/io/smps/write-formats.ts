import type { LinearModel } from '../../model/linear-model.js';
import { LP_FORMAT } from '../lp/write.js';
import { exportedModel } from './write-model.js';
import { MPS_FORMAT } from './write-mps.js';

export const MODEL_FORMATS = { mps: MPS_FORMAT, lp: LP_FORMAT };

export type FormatName = keyof typeof MODEL_FORMATS;

/** Solvers go by a file's ending. */
export function formatOfFile(file = ''): FormatName {
  return /\.lp$/i.test(file) ? 'lp' : 'mps';
}

/** A solver's model, with its columns and rows named by number. */
export function anonymousModelLines(model: LinearModel, constant = 0, format: FormatName = 'mps'): Iterable<string> {
  const names = { columnName: (j: number) => `C${j + 1}`, rowName: (i: number) => `R${i + 1}` };
  const naming = { ...names, name: '', objectiveName: 'COST', separator: '@' };
  return MODEL_FORMATS[format].lines(exportedModel(model, constant, naming, 'minimize'));
}
