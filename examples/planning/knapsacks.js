// The multiple knapsack problem with recourse items: which known items to pack in each knapsack, for the most value.
// Late items, of random weights and values, then fill the room that is left. Both stages are all binary.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { listOf, nextSeed, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

/** The capacity of all the knapsacks, as a share of the known items' weight. */
const CAPACITY_SHARE = 0.6;

/** An item's value is loosely tied to its weight. */
function drawItem(random, price = 1) {
  const weight = random.whole(10, 100);
  return { weight, value: Math.round(price * weight * random.between(0.7, 1.3)) };
}

/** Declares that each item goes in at most one knapsack, and returns the weight that this puts in each. */
function pack(stage, label, items, knapsackCount) {
  const weights = items.map(({ weight, value }, i) => {
    const choices = listOf(knapsackCount, (k) =>
      stage.variable(`${label}_${i}_in_${k}`, { type: 'binary', cost: value }),
    );
    stage.constraint(`once_${label}_${i}`, sumOf(choices).atMost(1));
    return choices.map((chosen) => chosen.times(weight));
  });
  return listOf(knapsackCount, (k) => sumOf(weights.map((byKnapsack) => byKnapsack[k])));
}

export function knapsacks({ seed = 1, scenarios = 30, bins = 4, items = 30, lateItems = 15 } = {}) {
  const random = randomFrom(seed);
  const known = listOf(items, () => drawItem(random));
  const meanCapacity = (CAPACITY_SHARE * total(known.map(({ weight }) => weight))) / bins;
  const capacities = listOf(bins, () => Math.round(meanCapacity * random.between(0.7, 1.3)));
  return buildProblem({
    name: 'knapsacks',
    sense: 'maximize',
    firstStage(stage) {
      const loads = pack(stage, 'item', known, bins);
      loads.forEach((load, k) => stage.constraint(`capacity_${k}`, load.atMost(capacities[k])));
      return loads;
    },
    recourse(stage, loads, late) {
      pack(stage, 'late', late, bins).forEach((added, k) => {
        stage.constraint(`final_capacity_${k}`, loads[k].plus(added).atMost(capacities[k]));
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) => {
      const price = random.between(0.7, 1.5);
      return listOf(lateItems, () => drawItem(random, price));
    }),
  });
}

await runIfMain(import.meta.url, knapsacks);
