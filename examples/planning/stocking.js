// Retail stocking: how much of each product to put in each store's limited space, before demand is known.
// A store then sells to its own customers and to those of its neighbours. The first stage is wide, and the recourse
// falls into one independent block for each product.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { distance, listOf, lognormal, nextSeed, place, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

/** What a unit costs to buy, as a share of its price. */
const PURCHASE_SHARE = 0.5;
const COST_PER_DISTANCE = 12;
/** A store delivers to this many of the nearest stores, itself among them. */
const REACH = 4;

function drawChain(random, products, stores) {
  const sites = listOf(stores, () => place(random));
  const goods = listOf(products, () => ({
    price: random.between(10, 60),
    volume: random.between(0.5, 2),
    forecast: listOf(stores, () => random.between(10, 100)),
  }));
  const shelves = sites.map(
    (_, s) => random.between(0.85, 1.1) * total(goods.map(({ volume, forecast }) => volume * forecast[s])),
  );
  const routes = sites.flatMap((site, from) =>
    sites
      .map((other, to) => ({ from, to, cost: COST_PER_DISTANCE * distance(site, other) }))
      .sort((a, b) => a.cost - b.cost)
      .slice(0, REACH),
  );
  return { goods, shelves, routes };
}

export function stocking({ seed = 1, scenarios = 200, products = 40, stores = 12 } = {}) {
  const random = randomFrom(seed);
  const { goods, shelves, routes } = drawChain(random, products, stores);
  return buildProblem({
    name: 'stocking',
    firstStage(stage) {
      const bought = goods.map(({ price }, p) =>
        listOf(stores, (s) => stage.variable(`bought_${p}_${s}`, { cost: PURCHASE_SHARE * price })),
      );
      shelves.forEach((room, s) => {
        stage.constraint(`shelf_${s}`, sumOf(goods.map(({ volume }, p) => bought[p][s].times(volume))).atMost(room));
      });
      return bought;
    },
    recourse(stage, bought, demands) {
      goods.forEach(({ price }, p) => {
        const sales = routes.map(({ from, to, cost }) =>
          stage.variable(`sold_${p}_${from}_${to}`, { cost: cost - price }),
        );
        demands[p].forEach((demand, s) => {
          const salesWith = (end) => sumOf(sales.filter((_, r) => routes[r][end] === s));
          stage.constraint(`supply_${p}_${s}`, salesWith('from').atMost(bought[p][s]));
          stage.constraint(`demand_${p}_${s}`, salesWith('to').atMost(demand));
        });
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) =>
      goods.map(({ forecast }) => {
        const popularity = lognormal(random, 1, 0.2);
        return forecast.map((median) => lognormal(random, popularity * median, 0.3));
      }),
    ),
  });
}

await runIfMain(import.meta.url, stocking);
