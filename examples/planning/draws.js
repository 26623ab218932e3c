// What the planning examples draw, from the builder's `random.between` and `random.whole`.
import { sampleScenarios } from 'hedgerow';

/** The builder's random stream for a seed, to draw a model's fixed data from. */
export const randomFrom = (seed) => sampleScenarios(1, seed, (random) => random)[0].data;

/** A seed for a stream of its own, such as that of the scenarios. */
export const nextSeed = (random) => random.whole(0, 2 ** 31 - 1);

/** The list of `make(0)`, ..., `make(count - 1)`. */
export const listOf = (count, make) => Array.from({ length: count }, (_, k) => make(k));

/** By the Box-Muller transform. */
export function normal(random, mean = 0, deviation = 1) {
  const radius = Math.sqrt(-2 * Math.log(1 - random.between(0, 1)));
  return mean + deviation * radius * Math.cos(random.between(0, 2 * Math.PI));
}

/** A normal draw, or zero where that is negative. `spread` is the deviation as a share of the mean. */
export const normalDemand = (random, mean, spread) => Math.max(0, normal(random, mean, spread * mean));

/** `deviation` is that of the logarithm. */
export const lognormal = (random, median, deviation) => median * Math.exp(normal(random, 0, deviation));

/** With its peak midway. */
export const triangular = (random, low, high) => (random.between(low, high) + random.between(low, high)) / 2;

/** `count` different items of a list, in a random order. */
export function pick(random, items, count) {
  if (count < 0 || count > items.length) throw new RangeError(`cannot pick ${count} of ${items.length} items`);
  const left = [...items];
  return listOf(count, () => left.splice(random.whole(0, left.length - 1), 1)[0]);
}

/** A point in the unit square. */
export const place = (random) => ({ x: random.between(0, 1), y: random.between(0, 1) });

export const distance = (from, to) => Math.hypot(from.x - to.x, from.y - to.y);

export const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);
