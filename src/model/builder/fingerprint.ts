import { Expression, flatten, Variable } from '../expression.js';

/**
 * Gives equal text to values with equal content. Variables go by `nameOf`, and what cannot be looked into, such as a
 * function, by its identity.
 */
export class Fingerprints {
  private readonly identities = new Map<unknown, number>();
  private readonly open = new Set<object>();

  constructor(private readonly nameOf: (variable: Variable) => string = ({ name }) => name) {}

  of(value: unknown): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (typeof value === 'function' || typeof value === 'symbol') return this.identity(value);
    if (typeof value !== 'object' || value === null) return String(value);
    if (value instanceof Variable) return `<${this.nameOf(value)}>`;
    // A date has no fields, but stands for a number.
    const primitive: unknown = (value as { valueOf?: () => unknown }).valueOf?.();
    if (typeof primitive === 'number') return `@${primitive}`;
    if (value instanceof Expression) {
      const { coefficients, constant } = flatten(value, 'an expression that a stage returns');
      return `(${[...coefficients]
        .map(([variable, factor]) => `${factor}${this.of(variable)}`)
        .sort()
        .join()} ${constant})`;
    }
    if (this.open.has(value)) return 'cycle';
    this.open.add(value);
    const content = this.contentOf(value);
    this.open.delete(value);
    return content;
  }

  private contentOf(value: object): string {
    if (Symbol.iterator in value) return `[${Array.from(value as Iterable<unknown>, (item) => this.of(item)).join()}]`;
    const fields = Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}:${this.of(item)}`);
    return fields.length === 0 && value.constructor !== Object ? this.identity(value) : `{${fields.sort().join()}}`;
  }

  private identity(value: unknown): string {
    if (!this.identities.has(value)) this.identities.set(value, this.identities.size);
    return `#${this.identities.get(value)}`;
  }
}
