import type { Result } from '../../protocol/results.js';
import { leftOpen, toJson, withLists } from '../json.js';

/** A result as JSON, with further lists at its end. It comes in pieces, since these and its prices may not fit in one string. */
export function* resultJson(result: Result, lists: Readonly<Record<string, Iterable<object>>> = {}): Generator<string> {
  const { duals, ...head } = result;
  if (!duals && Object.keys(lists).length === 0) {
    yield toJson(result);
    return;
  }
  yield leftOpen(duals ? head : result);
  if (duals) {
    const { scenarios, nodes, ...first } = duals;
    yield `,"duals":${leftOpen(first)}`;
    yield* withLists({ scenarios, nodes });
  }
  yield* withLists(lists);
}
