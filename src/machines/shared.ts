import type { Solution } from '../algorithms/contracts/queries.js';
import type { Reply } from '../algorithms/contracts/tasks.js';
import type { Run } from '../algorithms/methods/run.js';
import type { RunEvent } from '../protocol/messages.js';

/** A machine's context: the run, which all methods share, beside the method's own state. */
export interface MethodContext {
  readonly run: Run;
}

interface Happening<Context = MethodContext> {
  context: Context;
  event: RunEvent;
}

/** An action for `replies`, which hands `absorb` those that are not for the shared evaluator or the primal search. */
export function absorbing<Context extends MethodContext>(
  absorb: (context: Context, reply: Reply) => void,
): (happening: Happening<Context>) => void {
  return ({ context, event }) => {
    if (event.type !== 'replies') return;
    const { ledger, evaluator, search } = context.run;
    for (const reply of event.replies) {
      ledger.solves += reply.solves;
      if (!evaluator.absorb(reply) && !search.absorb(reply)) absorb(context, reply);
    }
    search.advance();
  };
}

function tryCandidate({ context, event }: Happening): void {
  if (event.type === 'candidate') context.run.search.offer(event.point, event.source);
}

function stop({ context, event }: Happening): void {
  if (event.type === 'stop') context.run.ledger.conclude(event.status, event.message);
}

/** What every method does in any state. */
export const ANY_STATE = {
  candidate: { actions: tryCandidate },
  stop: { actions: stop },
};

/** The solution that an event carries, which must be of the kind that was asked for. */
export function solutionOf<Kind extends Solution['kind']>(
  event: RunEvent,
  kind: Kind,
): Extract<Solution, { kind: Kind }> {
  if (event.type === 'solution' && event.solution.kind === kind)
    return event.solution as Extract<Solution, { kind: Kind }>;
  throw new Error(`expected a solution of kind ${kind}`);
}
