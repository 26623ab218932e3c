import { checkProbabilitySum } from '../distribution.js';
import { InputError } from '../errors.js';
import { sum } from '../vectors.js';
import type { Scenario } from './definition.js';

/** Checks the names and probabilities of some alternatives, of which exactly one will happen. */
export class Roll {
  private readonly taken = new Set<string>();
  private readonly written: (number | undefined)[] = [];

  /** For errors, which speak of "outcome 'wet' of stage 3": the `kind` is "outcome", and `of` is " of stage 3". */
  constructor(
    private readonly kind: string,
    private readonly of = '',
  ) {}

  get names(): string[] {
    return [...this.taken];
  }

  /** Returns its name, which is by default its number from 1. */
  add(alternative: Scenario<unknown>): string {
    const { kind, of, taken, written } = this;
    const { probability, name = String(taken.size + 1) } = alternative;
    if (taken.has(name)) throw new InputError(`there are two ${kind}s${of} named '${name}'`);
    if (written.length > 0 && (probability === undefined) !== (written[0] === undefined))
      throw new InputError(`${kind} '${name}'${of}: either all ${kind}s have a probability, or none has`);
    if (probability !== undefined && !(Number.isFinite(probability) && probability >= 0))
      throw new InputError(`${kind} '${name}'${of} has the probability ${probability}`);
    taken.add(name);
    written.push(probability);
    return name;
  }

  probabilities(): Float64Array {
    const probabilities = Float64Array.from(this.written, (probability) => probability ?? 1 / this.written.length);
    checkProbabilitySum(`the ${this.kind}s${this.of}`, sum(probabilities), 'correct them');
    return probabilities;
  }
}

/** For callers without types, who may pass a promise or one item in place of a list. */
export function listOf<Item>(items: Iterable<Item>, what: string): Item[] {
  const iterable = typeof items === 'object' && (items as Partial<Iterable<Item>> | null)?.[Symbol.iterator];
  if (!iterable) throw new InputError(`${what} must be a list${items instanceof Promise ? '; await it' : ''}`);
  const list = [...items];
  if (list.length === 0) throw new InputError(`${what} must not be empty`);
  return list;
}

export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Another realm, such as a test runner's, has an Object.prototype of its own.
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export type Checked<Item> = Item & { readonly name: string; readonly probability: number };

/** Some alternatives, each with its name and probability. Any field beyond `extra` and a scenario's is a mistake. */
export function checkedAlternatives<Item extends Scenario<unknown>>(
  items: Iterable<Item>,
  kind: string,
  of = '',
  extra?: string,
): Checked<Item>[] {
  const roll = new Roll(kind, of);
  const fields = ['data', 'probability', 'name', ...(extra ? [extra] : [])];
  const list = listOf(items, `the ${kind}s${of}`);
  const names = list.map((item: Item | null, k) => {
    if (typeof item !== 'object' || item === null || Array.isArray(item))
      throw new InputError(`${kind} '${k + 1}'${of} must be an object, such as { data, probability }`);
    const name = roll.add(item);
    const stray = Object.keys(item).find((key) => !fields.includes(key));
    if (stray !== undefined)
      throw new InputError(`${kind} '${name}'${of} has the unknown field '${stray}'; it may have ${fields.join(', ')}`);
    return name;
  });
  const probabilities = roll.probabilities();
  return list.map((item, k) => ({ ...item, name: names[k], probability: probabilities[k] }));
}
