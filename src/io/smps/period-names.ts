const loosely = (name: string): string =>
  name
    .replace(/^(['"])(.+)\1$/, '$2')
    .replace(/[\s_-]/g, '')
    .toUpperCase();
const numberIn = (name: string): number => Number(/^\D*(\d+)$/.exec(loosely(name))?.[1]);

/** The periods of a time file, by whatever other lines call them. */
export class PeriodNames {
  readonly names: string[] = [];
  private readonly exact = new Map<string, number>();
  /** Nothing, for a spelling that fits several. */
  private readonly loose = new Map<string, number | undefined>();

  add(name: string): void {
    const stage = this.names.push(name) - 1;
    this.exact.set(name, stage);
    this.loose.set(loosely(name), this.loose.has(loosely(name)) ? undefined : stage);
  }

  has(name: string): boolean {
    return this.exact.has(name);
  }

  /**
   * Case, quotes and blanks do not count. Nor does the word before a number, as in `PERIOD2` for `TIME2`, if that number
   * is also the period's place: where periods count from 0, it could mean either.
   */
  find(name: string): number | undefined {
    const number = numberIn(name);
    const isNumbered = number >= 1 && number <= this.names.length && numberIn(this.names[number - 1]) === number;
    return this.exact.get(name) ?? this.loose.get(loosely(name)) ?? (isNumbered ? number - 1 : undefined);
  }
}
