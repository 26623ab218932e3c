import { parseLp } from './lp/read.js';
import { parseCore, type CoreFile } from './smps/core-file.js';
import { parseEitherLayout, type Layout, type SourceFile } from './smps/lines.js';

const LP_OPENING = /^\s*(\\|\/[*/]|(min|max)(imi[sz]e|imum)?[\s:\\]|(subject\s+to|such\s+that|s\.t\.|st)\s)/i;
const MPS_OPENING = /^\s*(\*|(NAME|ROWS|OBJSENSE?)\s)/i;

/** One whole model, in LP or MPS format. The content tells which; only where it looks like neither does the file's name. */
export function parseModelFile(source: SourceFile): { parsed: CoreFile; layout: Layout; warnings: string[] } {
  const { file, text } = source;
  const isLp = LP_OPENING.test(text) || (/\.lp(\.gz)?$/i.test(file) && !MPS_OPENING.test(text));
  return isLp ? { ...parseLp(source), layout: 'free' } : parseEitherLayout(source, 'free', parseCore);
}
