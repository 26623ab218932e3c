import { ENTRY_KINDS, type RandomEntry } from '../../model/distribution.js';

/** Numbers the random entries as they turn up. */
export class EntryTable {
  readonly entries: RandomEntry[] = [];
  /** By kind and row, and then by column. */
  private readonly numbers: Map<number, number>[][] = ENTRY_KINDS.map(() => []);

  numberOf(kind: RandomEntry['kind'], row: number, column: number): number {
    const [list, key] = kind === 'matrix' ? [row, column] : [0, Math.max(row, column)];
    const numbers = (this.numbers[ENTRY_KINDS.indexOf(kind)][list] ??= new Map<number, number>());
    let number = numbers.get(key);
    if (number === undefined) numbers.set(key, (number = this.entries.push({ kind, row, column }) - 1));
    return number;
  }
}
