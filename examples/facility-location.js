// Which depots to open before demand is known. The scenarios come from a seeded sampler.
import { buildProblem, sampleScenarios, solve, sumOf } from 'hedgerow';

const depots = [
  { name: 'north', x: 4, y: 9, rent: 420, capacity: 110 },
  { name: 'east', x: 9, y: 5, rent: 380, capacity: 90 },
  { name: 'south', x: 5, y: 1, rent: 400, capacity: 100 },
  { name: 'west', x: 1, y: 4, rent: 300, capacity: 70 },
  { name: 'centre', x: 5, y: 5, rent: 650, capacity: 160 },
];
const towns = Array.from({ length: 12 }, (_, k) => ({
  x: (7 * k) % 10,
  y: (3 * k + 2) % 11,
  demand: 12 + 3 * (k % 5),
}));
const SHORTAGE_COST = 25;

const problem = buildProblem({
  name: 'facility location',
  firstStage: (stage) => depots.map(({ name, rent }) => stage.variable(name, { type: 'binary', cost: rent })),
  recourse(stage, open, demands) {
    const shipments = depots.map((depot, d) => {
      const sent = towns.map((town, t) =>
        stage.variable(`${depot.name}_${t}`, { cost: Math.hypot(depot.x - town.x, depot.y - town.y) }),
      );
      stage.constraint(`capacity_${depot.name}`, sumOf(sent).atMost(open[d].times(depot.capacity)));
      return sent;
    });
    demands.forEach((demand, t) => {
      const short = stage.variable(`short_${t}`, { cost: SHORTAGE_COST });
      stage.constraint(`demand_${t}`, sumOf([short, ...shipments.map((sent) => sent[t])]).atLeast(demand));
    });
  },
  scenarios: sampleScenarios(300, 7, (random) => {
    const economy = random.between(0.7, 1.3);
    return towns.map(({ demand }) => demand * economy * random.between(0.8, 1.2));
  }),
});

const { status, objective, firstStage } = await solve(problem);
console.log(
  JSON.stringify({ status, objective, open: Object.keys(firstStage).filter((name) => firstStage[name] === 1) }),
);
