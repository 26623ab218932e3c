// Supply chain network design: which plants and warehouses to open before demands and costs are known.
// Products then flow from plants through warehouses to markets, and demand that is not met is paid for.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { distance, listOf, lognormal, nextSeed, normalDemand, place, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

/** For a unit over a unit of distance: full loads to the warehouses are cheaper than deliveries from them. */
const TRUNK_RATE = 15;
const DELIVERY_RATE = 30;
const SHORTAGE_COST = 150;
/** The capacity of all the candidates in an echelon, as a multiple of the mean demand. */
const CAPACITY_RATIO = 3;

/** An echelon's candidate sites. A larger one has a lower fixed cost for each unit of capacity. */
function drawSites(random, kind, count, demand, costScale) {
  const shares = listOf(count, () => random.between(1, 3));
  return shares.map((share, k) => {
    const capacity = (CAPACITY_RATIO * demand * share) / total(shares);
    const fixedCost = costScale * random.between(0.8, 1.2) * capacity ** 0.7;
    return { ...place(random), name: `${kind}_${k}`, capacity, fixedCost };
  });
}

export function supplyChain({
  seed = 1,
  scenarios = 50,
  plants = 8,
  warehouses = 20,
  customers = 40,
  products = 3,
} = {}) {
  const random = randomFrom(seed);
  const markets = listOf(customers, (m) => ({
    ...place(random),
    name: `market_${m}`,
    forecast: listOf(products, () => random.between(20, 100)),
  }));
  const meanDemand = total(markets.flatMap(({ forecast }) => forecast));
  const factories = drawSites(random, 'plant', plants, meanDemand, 120);
  const depots = drawSites(random, 'warehouse', warehouses, meanDemand, 40);
  const usualUnitCosts = factories.map(() => listOf(products, () => random.between(15, 25)));
  const sites = [...factories, ...depots];

  return buildProblem({
    name: 'supply-chain',
    firstStage: (stage) =>
      sites.map(({ name, fixedCost }) => stage.variable(`open_${name}`, { type: 'binary', cost: fixedCost })),
    recourse(stage, open, { demands, unitCosts, fuel }) {
      // The flows out of and into each place, by product.
      const ledger = () => new Map([...sites, ...markets].map((node) => [node, listOf(products, () => [])]));
      const [leaving, arriving] = [ledger(), ledger()];
      const connect = (from, to, rate, makingCosts) => {
        for (let p = 0; p < products; p++) {
          const cost = fuel * rate * distance(from, to) + (makingCosts?.[p] ?? 0);
          const flow = stage.variable(`${from.name}_to_${to.name}_${p}`, { cost });
          leaving.get(from)[p].push(flow);
          arriving.get(to)[p].push(flow);
        }
      };
      for (const depot of depots) {
        factories.forEach((factory, f) => connect(factory, depot, TRUNK_RATE, unitCosts[f]));
        for (const market of markets) connect(depot, market, DELIVERY_RATE);
        arriving.get(depot).forEach((flows, p) => {
          stage.constraint(`balance_${depot.name}_${p}`, sumOf(flows).equals(sumOf(leaving.get(depot)[p])));
        });
      }
      sites.forEach((site, s) => {
        stage.constraint(`capacity_${site.name}`, sumOf(leaving.get(site).flat()).atMost(open[s].times(site.capacity)));
      });
      markets.forEach((market, m) => {
        arriving.get(market).forEach((flows, p) => {
          const unmet = stage.variable(`unmet_${market.name}_${p}`, { cost: SHORTAGE_COST });
          stage.constraint(`demand_${market.name}_${p}`, sumOf(flows).plus(unmet).atLeast(demands[m][p]));
        });
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) => {
      const popularity = listOf(products, () => lognormal(random, 1, 0.2));
      return {
        demands: markets.map(({ forecast }) =>
          forecast.map((mean, p) => normalDemand(random, popularity[p] * mean, 0.2)),
        ),
        unitCosts: usualUnitCosts.map((costs) => costs.map((cost) => lognormal(random, cost, 0.1))),
        fuel: lognormal(random, 1, 0.15),
      };
    }),
  });
}

await runIfMain(import.meta.url, supplyChain);
