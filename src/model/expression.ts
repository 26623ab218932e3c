import { InputError } from './errors.js';

/** What linear expressions are made of: a number, a variable or another expression. */
export type Term = number | Expression;

/** A linear expression. Operations give new expressions, and leave their operands as they were. */
export abstract class Expression {
  plus(...terms: Term[]): Expression {
    return new Combination([this, ...terms]);
  }

  minus(...terms: Term[]): Expression {
    return this.plus(new Combination(terms, -1));
  }

  times(factor: number): Expression {
    return new Combination([this], factor);
  }

  atMost(limit: Term): Constraint {
    return { difference: this.minus(limit), type: 'L' };
  }

  atLeast(limit: Term): Constraint {
    return { difference: this.minus(limit), type: 'G' };
  }

  equals(other: Term): Constraint {
    return { difference: this.minus(other), type: 'E' };
  }
}

/** `difference` is at most, at least or equal to zero. */
export interface Constraint {
  readonly difference: Expression;
  readonly type: 'L' | 'G' | 'E';
}

export class Variable extends Expression {
  constructor(readonly name: string) {
    super();
  }
}

class Combination extends Expression {
  readonly factor: number;

  constructor(
    readonly terms: readonly Term[],
    ...factor: [] | [number]
  ) {
    super();
    // A factor that is undefined, such as a missing field of a scenario, must not pass for one.
    this.factor = factor.length === 0 ? 1 : factor[0];
  }
}

export function sumOf(terms: Iterable<Term>): Expression {
  return new Combination([...terms]);
}

/** An expression's coefficients and constant. `place` names it in errors. It copes with sums nested to any depth. */
export function flatten(term: Term, place: string): { coefficients: Map<Variable, number>; constant: number } {
  const coefficients = new Map<Variable, number>();
  let constant = 0;
  const finite = (value: unknown, what: string): number => {
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    throw new InputError(
      `${place} has ${typeof value === 'string' ? `the text '${value}'` : String(value)} as ${what}`,
    );
  };
  for (const stack: [Term, number][] = [[term, 1]]; stack.length > 0;) {
    const [next, factor] = stack.pop() ?? [0, 0];
    if (next instanceof Variable) coefficients.set(next, (coefficients.get(next) ?? 0) + factor);
    else if (next instanceof Combination) {
      const [only] = next.terms;
      const own = finite(next.factor, only instanceof Variable ? `the coefficient of '${only.name}'` : 'a factor');
      for (let k = next.terms.length - 1; k >= 0; k--) stack.push([next.terms[k], factor * own]);
    } else constant += factor * finite(next, 'a term');
  }
  return { coefficients, constant };
}
