// Fleet sizing: how many vans and trucks to station at each depot before the districts' orders are known.
// Whole vehicles are then sent out, so both stages have general integers.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { distance, listOf, lognormal, nextSeed, place, randomFrom } from './draws.js';
import { runIfMain } from './program.js';

const VEHICLES = [
  { kind: 'van', payload: 4, costPerDistance: 40 },
  { kind: 'truck', payload: 9, costPerDistance: 55 },
];
const MOST_OF_A_KIND = 15;
const UNSERVED_COST = 40;

/** A larger vehicle costs less for each unit that it carries. */
const leaseOf = (payload) => 14 * payload ** 0.8;

export function fleet({ seed = 1, scenarios = 30, depots = 6, districts = 20 } = {}) {
  const random = randomFrom(seed);
  // A pool is the vehicles of one kind at one depot.
  const pools = listOf(depots, () => place(random)).flatMap((depot, d) =>
    VEHICLES.map((vehicle) => ({ ...vehicle, depot, name: `${vehicle.kind}s_${d}` })),
  );
  const areas = listOf(districts, () => ({ ...place(random), medianOrders: random.between(2, 12) }));
  const vehicleCount = (stage, name, cost) => stage.variable(name, { type: 'integer', upper: MOST_OF_A_KIND, cost });
  return buildProblem({
    name: 'fleet',
    firstStage: (stage) => pools.map(({ name, payload }) => vehicleCount(stage, name, leaseOf(payload))),
    recourse(stage, stationed, orders) {
      const trips = pools.map(({ name, depot, costPerDistance }, p) => {
        const sent = areas.map((area, a) =>
          vehicleCount(stage, `${name}_to_${a}`, costPerDistance * distance(depot, area)),
        );
        stage.constraint(`available_${name}`, sumOf(sent).atMost(stationed[p]));
        return sent;
      });
      orders.forEach((ordered, a) => {
        const delivered = sumOf(pools.map(({ payload }, p) => trips[p][a].times(payload)));
        const unserved = stage.variable(`unserved_${a}`, { cost: UNSERVED_COST });
        stage.constraint(`orders_${a}`, delivered.plus(unserved).atLeast(ordered));
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) =>
      areas.map(({ medianOrders }) => Math.round(lognormal(random, medianOrders, 0.4))),
    ),
  });
}

await runIfMain(import.meta.url, fleet);
