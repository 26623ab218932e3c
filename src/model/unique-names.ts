/** Hands out names, no two alike. */
export class UniqueNames {
  private readonly taken: Set<string>;
  /** The number to try next, so that many claims on one name take no longer each. */
  private readonly next = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  /** The name if it is free; or else the alternative, with a number if need be. */
  claim(name: string, alternative = name): string {
    let free = this.taken.has(name) ? alternative : name;
    for (let number = this.next.get(alternative) ?? 2; this.taken.has(free); this.next.set(alternative, ++number))
      free = `${alternative}#${number}`;
    this.taken.add(free);
    return free;
  }
}
