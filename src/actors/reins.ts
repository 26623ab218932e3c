import type { Reins } from '../algorithms/methods/extensive/whole-models.js';
import type { DownMessage } from '../protocol/messages.js';

/** The next message for a host that is in the middle of another, if there is one. */
export type Inbox = () => DownMessage | undefined;

const MS_BETWEEN_LOOKS = 20;

/** Follows a race's steering from inside a solve. The rival's host gets no other messages. */
export function reinsOn(inbox: Inbox): Reins {
  const bed = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  let [rests, lookedAt] = [false, 0];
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
    takeDecision() {
      const latest = decision;
      decision = undefined;
      return latest;
    },
  };
}
