import { expect, it } from 'vitest';
import { Passes } from '../../src/algorithms/sddp/passes.js';

it.each([
  [4, 0, 4],
  [256, 0, 16],
  [256, 400, 50],
  [256, 10_000, 256],
])('on %d hosts, after %d passes, SDDP starts %d tasks together', (hosts, count, tasks) => {
  const asked = [];
  const settings = { quorum: 1, layout: { batches: 1024 } };
  const passes = new Passes({ hosts, settings, outbox: { askScenarios: (batches) => asked.push(...batches) } });
  Object.assign(passes, { count, solves: 100 * count });
  passes.ask();
  expect(asked).toHaveLength(tasks);
});
