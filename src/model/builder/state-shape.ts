import { InputError } from '../errors.js';
import { Expression, Variable } from '../expression.js';
import { UniqueNames } from '../unique-names.js';
import { isPlainObject } from './roll.js';

/** A variable's number in the state, or an array or object of shapes. */
type Shape = number | Shape[] | Map<string, Shape>;

/** A variable of a state, and the way to it, such as `.levels[2]`. */
export interface Placed {
  readonly variable: Variable;
  readonly path: string;
}

/** How the first stage nests the variables that it returns. Every node of a graph must nest its own alike. */
export class StateShape {
  /** Their places if the state is an object, whose keys say most, and else the first stage's names for them. */
  readonly names: readonly string[];
  private readonly shape: Shape;

  constructor(state: unknown) {
    const found: Placed[] = [];
    this.shape = shapeOf(state, '', found, []);
    const names = new UniqueNames();
    this.names = found.map(({ variable, path }) =>
      names.claim(this.shape instanceof Map ? path.replace(/^\./, '') : variable.name),
    );
  }

  /** A new state with these variables, which are in the order of `names`. */
  filledWith(variables: readonly Variable[]): unknown {
    const fill = (shape: Shape): unknown => {
      if (typeof shape === 'number') return variables[shape];
      if (Array.isArray(shape)) return shape.map(fill);
      return Object.fromEntries([...shape].map(([key, part]) => [key, fill(part)]));
    };
    return fill(this.shape);
  }

  /** A state's variables in the order of `names`. `owner` is what returned it. */
  variablesOf(state: unknown, owner: string): Placed[] {
    const read = (shape: Shape, value: unknown, path: string): Placed[] => {
      const refuse = (expected: string, cure = 'the state must have one shape everywhere'): never => {
        throw new InputError(
          `${owner} returns ${described(value)} as state${path}, where the first stage returns ${expected}; ${cure}`,
        );
      };
      if (typeof shape === 'number')
        return value instanceof Variable ? [{ variable: value, path }] : refuse('a variable', cureForTerm(value));
      if (Array.isArray(shape)) {
        if (!Array.isArray(value) || value.length !== shape.length) return refuse(described(shape));
        return shape.flatMap((part, k) => read(part, value[k], `${path}[${k}]`));
      }
      if (!isPlainObject(value)) return refuse('an object');
      const stray = Object.keys(value).find((key) => !shape.has(key));
      if (stray !== undefined)
        throw new InputError(`${owner} returns state${path}${stepTo(stray)}, which the first stage does not`);
      return [...shape].flatMap(([key, part]) =>
        read(part, Object.hasOwn(value, key) ? value[key] : undefined, path + stepTo(key)),
      );
    };
    return read(this.shape, state, '');
  }
}

function shapeOf(value: unknown, path: string, found: Placed[], around: readonly unknown[]): Shape {
  if (value instanceof Variable) return found.push({ variable: value, path }) - 1;
  if (around.includes(value)) throw new InputError(`the first stage returns a state that holds itself at state${path}`);
  const inner = (part: unknown, step: string): Shape => shapeOf(part, path + step, found, [...around, value]);
  if (Array.isArray(value)) return Array.from(value, (part, k) => inner(part, `[${k}]`));
  if (isPlainObject(value)) return new Map(Object.entries(value).map(([key, part]) => [key, inner(part, stepTo(key))]));
  const cure = cureForTerm(value) ?? 'a state is made of variables, in arrays and plain objects';
  throw new InputError(`the first stage returns ${described(value)} as state${path}; ${cure}`);
}

function stepTo(key: string): string {
  return /^[\p{L}_$][\p{L}\d_$]*$/u.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`;
}

function cureForTerm(value: unknown): string | undefined {
  const isTerm = typeof value === 'number' || value instanceof Expression;
  return isTerm ? 'set a variable equal to it and return that' : undefined;
}

function described(value: unknown): string {
  if (value === undefined || value === null) return 'nothing';
  if (value instanceof Expression) return value instanceof Variable ? 'a variable' : 'an expression';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value !== 'object') return `a ${typeof value}`;
  return isPlainObject(value) ? 'an object' : 'an instance of a class';
}
