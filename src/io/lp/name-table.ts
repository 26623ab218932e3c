/** A slot holds a name's hash, its number plus one, and where it starts and ends in the text. */
const SLOT = 4;
const [NUMBER, START, END] = [1, 2, 3];

/** Numbers the words of one text. Unlike a `Map`, it makes no string for a word that it knows, and so is twice as fast. */
export class NameTable {
  readonly names: string[] = [];
  private slots = new Int32Array(64 * SLOT);

  constructor(private readonly text: string) {}

  /** The number of the word at this place in the text, which is the next one if the word is new. */
  claim(start: number, end: number): number {
    const { text, slots, names } = this;
    const hash = hashOf(text, start, end);
    const at = this.slotOf(hash, text, start, end);
    if (slots[at + NUMBER] > 0) return slots[at + NUMBER] - 1;
    slots[at] = hash;
    slots[at + NUMBER] = names.push(text.slice(start, end));
    slots[at + START] = start;
    slots[at + END] = end;
    if (2 * SLOT * names.length > slots.length) this.grow();
    return names.length - 1;
  }

  has(name: string): boolean {
    return this.slots[this.slotOf(hashOf(name, 0, name.length), name, 0, name.length) + NUMBER] > 0;
  }

  /** The word's slot, or the free one where it belongs. */
  private slotOf(hash: number, word: string, start: number, end: number): number {
    const { text, slots } = this;
    for (let at = hash * SLOT; ; at += SLOT) {
      at &= slots.length - 1;
      if (slots[at + NUMBER] === 0) return at;
      if (slots[at] !== hash || slots[at + END] - slots[at + START] !== end - start) continue;
      let k = start;
      for (const shift = slots[at + START] - start; k < end && word.charCodeAt(k) === text.charCodeAt(k + shift);) k++;
      if (k === end) return at;
    }
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + NUMBER] === 0) continue;
      let at = (old[from] * SLOT) & (slots.length - 1);
      while (slots[at + NUMBER] > 0) at = (at + SLOT) & (slots.length - 1);
      for (let k = 0; k < SLOT; k++) slots[at + k] = old[from + k];
    }
  }
}

/** FNV-1a, with its high bits folded into the low ones that choose the slot. */
function hashOf(text: string, start: number, end: number): number {
  let hash = 0x811c9dc5 | 0;
  for (let k = start; k < end; k++) hash = Math.imul(hash ^ text.charCodeAt(k), 0x01000193);
  return hash ^ (hash >>> 15);
}
