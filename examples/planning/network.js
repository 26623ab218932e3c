// Fixed-charge multicommodity network design: which links to build before the volumes to carry are known.
// Every volume must be carried, so a design can be infeasible in a scenario. A link has one capacity row for all goods.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { listOf, nextSeed, pick, randomFrom, total, triangular } from './draws.js';
import { runIfMain } from './program.js';

/** The candidate links are a one-way ring, which connects all the towns, and shortcuts at random. */
function drawNetwork(random, towns, arcs, goods) {
  const commodities = listOf(goods, () => {
    const [origin, destination] = pick(random, towns, 2);
    return { origin, destination, meanVolume: random.between(10, 50) };
  });
  const traffic = total(commodities.map(({ meanVolume }) => meanVolume));
  const pairs = towns.flatMap((from) => towns.filter((to) => to !== from).map((to) => ({ from, to })));
  const onRing = ({ from, to }) => to === (from + 1) % towns.length;
  const shortcuts = pairs.filter((pair) => !onRing(pair));
  const links = [...pairs.filter(onRing), ...pick(random, shortcuts, arcs - towns.length)].map((ends) => ({
    ...ends,
    name: `${ends.from}_${ends.to}`,
    fixedCost: random.between(300, 900),
    unitCost: random.between(5, 20),
    capacity: random.between(0.2, 0.5) * traffic,
  }));
  return { commodities, links };
}

/** `arcs` is from `nodes` to `nodes * (nodes - 1)`. With few of them, no design may be feasible. */
export function network({ seed = 1, scenarios = 32, nodes = 10, arcs = 60, goods = 10 } = {}) {
  const random = randomFrom(seed);
  const towns = listOf(nodes, (town) => town);
  const { commodities, links } = drawNetwork(random, towns, arcs, goods);
  return buildProblem({
    name: 'network',
    firstStage: (stage) =>
      links.map(({ name, fixedCost }) => stage.variable(`build_${name}`, { type: 'binary', cost: fixedCost })),
    recourse(stage, built, volumes) {
      const flows = links.map(({ name, unitCost }) =>
        listOf(goods, (c) => stage.variable(`carried_${name}_${c}`, { cost: unitCost })),
      );
      commodities.forEach(({ origin, destination }, c) => {
        const flowOn = (chosen) => sumOf(links.flatMap((link, l) => (chosen(link) ? [flows[l][c]] : [])));
        for (const town of towns) {
          const leaving = flowOn(({ from }) => from === town);
          const arriving = flowOn(({ to }) => to === town);
          const supply = town === origin ? volumes[c] : town === destination ? -volumes[c] : 0;
          stage.constraint(`balance_${town}_${c}`, leaving.minus(arriving).equals(supply));
        }
      });
      links.forEach(({ name, capacity }, l) => {
        stage.constraint(`capacity_${name}`, sumOf(flows[l]).atMost(built[l].times(capacity)));
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) => {
      const economy = random.between(0.8, 1.2);
      return commodities.map(({ meanVolume }) => economy * meanVolume * triangular(random, 0.5, 1.5));
    }),
  });
}

await runIfMain(import.meta.url, network);
