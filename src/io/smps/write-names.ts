/** The names that the common readers of a format all take, by trial of HiGHS 1.15, CBC 2.10 and GLPK 5. */
export interface NameRules {
  /** In bytes. */
  readonly longest: number;
  /** Replaces the characters that a name may not hold, or start with. */
  readonly spell: (name: string) => string;
  /** Whole names that a reader takes for a keyword. */
  readonly reserved: Readonly<Record<NameKind, RegExp>>;
}

export type NameKind = 'column' | 'row';

export const MPS_NAMES: NameRules = {
  longest: 159,
  spell: (name) => name.replace(/[\s\p{Cc}]|^[*$]|^'(?=MARKER)/giu, '_'),
  reserved: { column: /^(NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION|[+-])$/i, row: /^(MARKER'?|[+-])$/i },
};

/** Respells names and keeps them distinct. A name that needs no change is never changed for another's sake. */
export function distinctNames(
  names: readonly string[],
  respell: (name: string, index: number, ending: string) => string,
): string[] {
  const spelled = names.map((name, k) => respell(name, k, ''));
  const unclaimed = new Set(names.filter((name, k) => name === spelled[k]));
  const taken = new Set(unclaimed);
  const clashes = new Map<string, number>();
  return names.map((name, k) => {
    if (name === spelled[k] && unclaimed.delete(name)) return name;
    let [fresh, count] = [spelled[k], clashes.get(spelled[k]) ?? 0];
    while (taken.has(fresh)) fresh = respell(name, k, ++count === 1 ? '_' : `_${count}`);
    clashes.set(spelled[k], count);
    taken.add(fresh);
    return fresh;
  });
}

/** Names fit for free format: without blanks, and still distinct. */
export function freeFormatNames(names: readonly string[], reserved?: RegExp): string[] {
  return distinctNames(names, (name, _, ending) => (reserved?.test(name) ? '_' : '') + MPS_NAMES.spell(name) + ending);
}

/** Names the rows and columns of an extensive form, where a copy is its original's name, a separator and a mark. */
export class FormNames {
  /** No original holds it. */
  readonly separator: string = '@';
  /** The names that had to change, and what they became. */
  readonly changed = new Map<string, string>();

  constructor(
    private readonly rules: NameRules,
    originals: Iterable<readonly string[]>,
    private readonly longestMark: number,
  ) {
    for (const names of originals)
      for (const name of names) while (name.includes(this.separator)) this.separator += '@';
  }

  /** Of these names, the first `bare` stand without a mark. The others need room for one, and so do all if they have copies. */
  fit(kind: NameKind, names: readonly string[], bare: number, allCopied = false): string[] {
    const { longest, spell, reserved } = this.rules;
    const fitted = distinctNames(names, (name, k, ending) => {
      const room = longest - ending.length - (k < bare && !allCopied ? 0 : this.separator.length + this.longestMark);
      const spelled = spell(name);
      return cutToBytes(k < bare && reserved[kind].test(spelled) ? `_${spelled}` : spelled, room) + ending;
    });
    for (const [k, name] of names.entries()) if (name !== fitted[k]) this.changed.set(name, fitted[k]);
    return fitted;
  }
}

function cutToBytes(text: string, bytes: number): string {
  if (Buffer.byteLength(text) <= bytes) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(Math.max(1, bytes))).read);
}
