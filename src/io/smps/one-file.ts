/** MPL and others write the core, time and stoch data into one file, with an ENDATA after each part or only after the last. */

export interface Parts {
  readonly core: string;
  readonly time?: string;
  readonly stoch?: string;
}

/** A header counts only with the section that must follow it, since in free format a column may have any name. */
const GAP = String.raw`(?:[ \t].*)?[\r\n]\s*(?:\*.*[\r\n]\s*)*`;
const STARTS = {
  time: new RegExp(
    String.raw`^[ \t]*(?:TIME|NAME)${GAP}PERIODS(?:[ \t]+\S+)?[ \t]*(?:\$.*)?$|^PERIODS(?:[ \t]+\S+)?[ \t]*$`,
    'im',
  ),
  stoch: new RegExp(
    String.raw`^[ \t]*(?:STOCH|NAME)${GAP}(?:INDEP|BLOCKS|SCENARIOS)\b|^STOCH(?:[ \t]+\S+)?[ \t]*$`,
    'im',
  ),
};

/** Each part reads as a file of its own, in which the lines have kept their numbers. */
export function partsOf(whole: string): Parts {
  // In LP format any name may stand on a line of its own.
  if (!/^[ \t]*ROWS\s/im.test(whole) || !/^[ \t]*COL(UMN)?S\s/im.test(whole)) return { core: whole };
  const text = whole.includes('\n') ? whole : whole.replaceAll('\r', '\n');
  const [time, stoch] = [text.search(STARTS.time), text.search(STARTS.stoch)];
  const partFrom = (start: number): string => {
    const end = Math.min(...[time, stoch].filter((other) => other > start));
    const part = text.slice(0, start).replace(/[^\n]+/g, '') + text.slice(start, end);
    return end === Infinity || /^[ \t]*ENDD?ATA\b/im.test(part) ? part : `${part}ENDATA\n`;
  };
  return { core: partFrom(0), ...(time > 0 && { time: partFrom(time) }), ...(stoch > 0 && { stoch: partFrom(stoch) }) };
}
