// Capacitated facility location: which sites to open before demand is known.
// One capacity row ties a site's shipments to its opening. With no row for each site and customer, the relaxation is weak.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { distance, listOf, nextSeed, normalDemand, place, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

const COST_PER_DISTANCE = 100;
const SHORTAGE_COST = 300;
/** The capacity of all sites, as a multiple of the mean demand. */
const CAPACITY_RATIO = 3;

function drawRegion(random, sites, customers) {
  const towns = listOf(customers, () => ({ ...place(random), meanDemand: random.between(5, 35) }));
  const shares = listOf(sites, () => random.between(10, 160));
  const scale = (CAPACITY_RATIO * total(towns.map((town) => town.meanDemand))) / total(shares);
  const depots = shares.map((share) => {
    const capacity = scale * share;
    const rent = random.between(0, 90) + random.between(100, 110) * Math.sqrt(capacity);
    return { ...place(random), capacity, rent };
  });
  return { depots, towns };
}

export function facility({ seed = 1, scenarios = 100, sites = 25, customers = 50 } = {}) {
  const random = randomFrom(seed);
  const { depots, towns } = drawRegion(random, sites, customers);
  return buildProblem({
    name: 'facility',
    firstStage: (stage) => depots.map(({ rent }, d) => stage.variable(`open_${d}`, { type: 'binary', cost: rent })),
    recourse(stage, open, demands) {
      const shipments = depots.map((depot, d) => {
        const sent = towns.map((town, t) =>
          stage.variable(`sent_${d}_${t}`, { cost: COST_PER_DISTANCE * distance(depot, town) }),
        );
        stage.constraint(`capacity_${d}`, sumOf(sent).atMost(open[d].times(depot.capacity)));
        return sent;
      });
      demands.forEach((demand, t) => {
        const received = sumOf(shipments.map((sent) => sent[t]));
        const unmet = stage.variable(`unmet_${t}`, { cost: SHORTAGE_COST });
        stage.constraint(`demand_${t}`, received.plus(unmet).atLeast(demand));
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) => {
      const economy = random.between(0.8, 1.2);
      return towns.map(({ meanDemand }) => economy * normalDemand(random, meanDemand, 0.2));
    }),
  });
}

await runIfMain(import.meta.url, facility);
