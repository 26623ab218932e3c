import type { Result } from '../../protocol/results.js';
import { leftOpen, toJson, withLists } from '../json.js';

/** A result as JSON, with further lists at its end. It comes in pieces, since these and its prices may not fit in one string. */
export function* resultJson(result: Result, lists: Readonly<Record<string, Iterable<object>>> = {}): Generator<string> {
  const { duals, values, ...head } = result;
  if (!duals && !values && Object.keys(lists).length === 0) {
    yield toJson(result);
    return;
  }
  yield leftOpen(duals === null ? { ...head, duals } : head);
  yield* byNames({ values });
  if (duals) {
    const { scenarios, nodes, shadowPrices, reducedCosts, ...first } = duals;
    yield `,"duals":${leftOpen(first)}`;
    yield* byNames({ shadowPrices, reducedCosts });
    yield* withLists({ scenarios, nodes });
  }
  yield* withLists(lists);
}

/** These are finite, and so many that the built-in writer's speed counts. */
function* byNames(fields: Readonly<Record<string, Record<string, number> | undefined>>): Generator<string> {
  for (const [field, numbers] of Object.entries(fields)) if (numbers) yield `,"${field}":${JSON.stringify(numbers)}`;
}
