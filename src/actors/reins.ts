import type { Reins } from '../algorithms/methods/extensive/whole-models.js';
import type { DownMessage } from '../protocol/messages.js';

/** The next message for a host that is in the middle of another, if there is one. */
export type Inbox = () => DownMessage | undefined;

const MS_BETWEEN_LOOKS = 20;
/** Completing the decisions of others may take this share of the time. */
const COMPLETION_SHARE = 0.15;

/** Follows a race's steering from inside a solve. The rival's host gets no other messages. */
export function reinsOn(inbox: Inbox): Reins {
  const bed = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  let [rests, lookedAt, completesAt] = [false, 0, 0];
  let decision: Float64Array | undefined;
  const look = (): void => {
    for (let message = inbox(); message?.type === 'steer'; message = inbox()) {
      rests = message.rests;
      decision = message.decision ?? decision;
    }
    lookedAt = performance.now();
  };
  return {
    wait() {
      if (performance.now() < lookedAt + MS_BETWEEN_LOOKS) return;
      for (look(); rests; look()) Atomics.wait(bed, 0, 0, MS_BETWEEN_LOOKS);
    },
    complete(solve) {
      const [latest, began] = [decision, performance.now()];
      if (!latest || began < completesAt) return undefined;
      decision = undefined;
      const solution = solve(latest);
      completesAt = began + (performance.now() - began) / COMPLETION_SHARE;
      return solution;
    },
  };
}
