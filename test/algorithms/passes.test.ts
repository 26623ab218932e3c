import { expect, it } from 'vitest';
import { Passes } from '../../src/algorithms/methods/nested/sddp/passes.js';
import { Plateau } from '../../src/algorithms/methods/nested/sddp/plateau.js';

/** The tasks that start together after so many passes, which have taken a second and found so many bytes of cuts. */
function tasksAfter({ hosts, passes: count, bytes = 8, quorum = 1 }) {
  let asked;
  const askScenarios = (batches) => ((asked = batches), 1);
  const passes = new Passes({
    hosts,
    settings: { quorum, layout: { batches: 1024 } },
    outbox: { askScenarios },
    ledger: {},
  });
  passes.ask();
  passes.flowing = false;
  for (const batch of asked) {
    const share = Number(batch === 0);
    const nodeCuts = { keys: new Int32Array(0), rows: new Float64Array((share * bytes) / 8) };
    const answer = { kind: 'passed', costs: new Float64Array(share * count), nodeCuts, seconds: share };
    passes.absorb({ request: 1, batch, answer, solves: 100 * share * count });
  }
  passes.ask();
  return asked.length;
}

it.each([
  [4, { hosts: 4, passes: 1 }],
  [8, { hosts: 4, passes: 1, quorum: 0.7 }],
  [16, { hosts: 256, passes: 1 }],
  [16, { hosts: 256, passes: 1, quorum: 0.7 }],
  [50, { hosts: 256, passes: 400 }],
  [256, { hosts: 256, passes: 10_000 }],
  [25, { hosts: 256, passes: 10_000, bytes: 80_000 }],
])('SDDP starts %d tasks together with %j', (tasks, state) => {
  expect(tasksAfter(state)).toBe(tasks);
});

it('a bound that stands still through a few wide rounds is not yet flat', () => {
  const plateau = new Plateau();
  const gains = Array.from({ length: 12 }, () => (plateau.note(16, 100), plateau.gain));
  expect(gains).toEqual([...Array(11).fill(Infinity), 0]);
});
