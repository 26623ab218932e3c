/** Hands out names, no two alike. */
export class UniqueNames {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  /** The name if it is free; or else the alternative, with a number if need be. */
  claim(name: string, alternative = name): string {
    let free = this.taken.has(name) ? alternative : name;
    for (let number = 2; this.taken.has(free); number++) free = `${alternative}#${number}`;
    this.taken.add(free);
    return free;
  }
}
