const TAB = 9;
const LINE_FEED = 10;
const RETURN = 13;
const SPACE = 32;
const DOLLAR = 36;

/** Splits a text into lines, and those at blanks. It walks a copy in bytes, which is several times faster than a string. */
export class LineScanner {
  /** The line's first character, that of its first word, and the one after its last. */
  start = 0;
  first = 0;
  end = -1;
  /** Whether a word of the line starts with `$`. */
  hasDollar = false;
  private readonly codes: Uint8Array;
  private readonly edges: number[] = [];
  private count = 0;

  constructor(readonly text: string) {
    const isAscii = Buffer.byteLength(text) === text.length;
    const ascii = isAscii ? text : text.replace(/[\x80-\uffff]/g, (other) => (/\s/.test(other) ? ' ' : '?'));
    this.codes = Buffer.from(ascii, 'latin1');
  }

  /** Moves to the next line, if there is one. Words that start beyond `width` are not kept. */
  next(width: number): boolean {
    const { codes, edges } = this;
    const { length } = codes;
    const start = this.end + 1;
    if (start >= length) return false;
    let at = start;
    let count = 0;
    this.hasDollar = false;
    while (at < length && codes[at] !== LINE_FEED) {
      if (isBlank(codes[at])) {
        at++;
        continue;
      }
      const from = at;
      if (codes[at] === DOLLAR) this.hasDollar = true;
      while (at < length && !isBlank(codes[at])) at++;
      if (count > 0 && from - start > width) continue;
      edges[count++] = from;
      edges[count++] = at;
    }
    this.start = start;
    this.first = count > 0 ? edges[0] : at;
    this.end = at;
    this.count = count / 2;
    return true;
  }

  words(): string[] {
    const { text, edges, count } = this;
    const words = new Array<string>(count);
    for (let k = 0; k < count; k++) words[k] = text.slice(edges[2 * k], edges[2 * k + 1]);
    return words;
  }
}

function isBlank(code: number): boolean {
  return code <= SPACE && (code === SPACE || (code >= TAB && code <= RETURN));
}
