/** A number in MSPFormat: a constant, a name from the lattice, or a list of steps that each add or multiply one of these. */
import { isObject, type JsonPlace } from '../sof/json-place.js';

/** A sum of coefficients, each times some of the lattice's names. */
export type Formula = readonly { readonly coefficient: number; readonly names: readonly string[] }[];

const MOST = { depth: 50, terms: 1000 };
const INFINITE = /^([-+]?)inf(inity)?$/i;
const EXPECTED = 'expected a number, a name, or a list of steps such as {"ADD": "inflow"} and {"MUL": 2}';

export const constant = (coefficient: number): Formula => [{ coefficient, names: [] }];

/** Its value, if it names nothing. */
export function valueOf(formula: Formula): number | undefined {
  return formula.some(({ names }) => names.length > 0)
    ? undefined
    : formula.reduce((total, { coefficient }) => total + coefficient, 0);
}

/** Steps are taken from left to right. The first gives the value to start from, whichever kind it is. */
export function parseFormula(given: unknown, place: JsonPlace, depth = 0): Formula {
  if (typeof given === 'number') return constant(given);
  if (typeof given === 'string')
    return INFINITE.test(given)
      ? constant(given[0] === '-' ? -Infinity : Infinity)
      : [{ coefficient: 1, names: [given] }];
  if (!Array.isArray(given) || given.length === 0)
    throw place.error(given === undefined ? `is missing; ${EXPECTED}` : EXPECTED);
  if (depth > MOST.depth) throw place.error(`the lists are nested more than ${MOST.depth} deep`);
  const steps = given as unknown[];
  if (steps.length === 1 && !isObject(steps[0])) return parseFormula(steps[0], place.at(0), depth + 1);
  let result: Formula | undefined;
  steps.forEach((step, k) => {
    const [[operation, operand] = [], other] = isObject(step) ? Object.entries(step) : [];
    if (other || (operation !== 'ADD' && operation !== 'MUL'))
      throw place.at(k).error('expected one step, {"ADD": ...} or {"MUL": ...}');
    const next = parseFormula(operand, place.at(k, operation), depth + 1);
    if (result && (operation === 'ADD' ? result.length + next.length : result.length * next.length) > MOST.terms)
      throw place.error(`multiplied out, this has more than ${MOST.terms} terms`);
    result = !result ? next : operation === 'ADD' ? [...result, ...next] : product(result, next);
  });
  return result ?? [];
}

function product(left: Formula, right: Formula): Formula {
  return left.flatMap((one) =>
    right.map((other) => ({ coefficient: one.coefficient * other.coefficient, names: [...one.names, ...other.names] })),
  );
}

export function finite(formula: Formula, place: JsonPlace): Formula {
  if (formula.every(({ coefficient }) => Number.isFinite(coefficient))) return formula;
  throw place.error('this is infinite, which only a bound may be');
}
