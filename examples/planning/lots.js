// Capacitated lot sizing: when to set a machine up for each product, and how much to make, before demand is known.
// Stock and backlog then follow demand. A lot is tied to its setup by a big M, the machine's whole week, which is weak.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { listOf, nextSeed, normalDemand, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

const HOLDING_COST = 1;
const BACKLOG_COST = 6;
const FINAL_BACKLOG_COST = 30;
/** What a setup takes of the machine's week, in units made. */
const SETUP_TIME = 15;
/** The machine's capacity, as a multiple of the mean demand. */
const CAPACITY_RATIO = 1.45;

export function lots({ seed = 1, scenarios = 200, items = 5, weeks = 8 } = {}) {
  const random = randomFrom(seed);
  const products = listOf(items, () => ({
    setupCost: random.between(200, 900),
    forecast: listOf(weeks, () => random.between(20, 180)),
  }));
  const capacity = (CAPACITY_RATIO * total(products.flatMap(({ forecast }) => forecast))) / weeks;
  return buildProblem({
    name: 'lots',
    firstStage: (stage) =>
      listOf(weeks, (w) => {
        const made = products.map((_, p) => stage.variable(`lot_${p}_${w}`));
        const setups = products.map(({ setupCost }, p) => {
          const setup = stage.variable(`setup_${p}_${w}`, { type: 'binary', cost: setupCost });
          stage.constraint(`needs_setup_${p}_${w}`, made[p].atMost(setup.times(capacity)));
          return setup;
        });
        stage.constraint(`capacity_${w}`, sumOf(made).plus(sumOf(setups).times(SETUP_TIME)).atMost(capacity));
        return made;
      }),
    recourse(stage, plan, demands) {
      demands.forEach((weekly, p) => {
        let carried = 0;
        weekly.forEach((demand, w) => {
          const held = stage.variable(`held_${p}_${w}`, { cost: HOLDING_COST });
          const owed = stage.variable(`owed_${p}_${w}`, { cost: w < weeks - 1 ? BACKLOG_COST : FINAL_BACKLOG_COST });
          const position = held.minus(owed);
          stage.constraint(`balance_${p}_${w}`, plan[w][p].plus(carried).minus(position).equals(demand));
          carried = position;
        });
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) =>
      products.map(({ forecast }) => forecast.map((mean) => normalDemand(random, mean, 0.25))),
    ),
  });
}

await runIfMain(import.meta.url, lots);
