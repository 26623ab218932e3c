import { buildProblem, sampleScenarios } from '../builder.js';
import { sumOf } from '../expression.js';
import type { Problem } from '../problem.js';
import { sequence } from '../vectors.js';

const CROPS = [
  { name: 'wheat', planting: 150, yield: 2.5, feed: 200, buy: 238, sell: 170, quota: Infinity },
  { name: 'corn', planting: 230, yield: 3, feed: 240, buy: 210, sell: 150, quota: Infinity },
  { name: 'beets', planting: 260, yield: 20, feed: 0, buy: 1000, sell: 36, quota: 6000 },
];
const ACRES = 500;
const PRICE_ABOVE_QUOTA = 10;

/** Birge and Louveaux's farmer with any number of farms that share their land, and yields within 20% of average. */
export function farmer({ farms, scenarios, seed }: Record<'farms' | 'scenarios' | 'seed', number>): Problem {
  const fields = sequence(1, farms + 1).flatMap((farm) =>
    CROPS.map((crop) => ({ ...crop, name: `${crop.name}_${farm}` })),
  );
  return buildProblem({
    name: `farmer_${farms}_${scenarios}`,
    firstStage(stage) {
      const acres = fields.map(({ name, planting }) => stage.variable(name, { cost: planting }));
      stage.constraint('land', sumOf(acres).atMost(ACRES * farms));
      return acres;
    },
    recourse(stage, acres, yields: number[]) {
      fields.forEach(({ name, feed, buy, sell, quota }, k) => {
        const bought = stage.variable(`buy_${name}`, { cost: buy });
        const sold = stage.variable(`sell_${name}`, { cost: -sell, upper: quota });
        const surplus = quota < Infinity ? stage.variable(`surplus_${name}`, { cost: -PRICE_ABOVE_QUOTA }) : 0;
        stage.constraint(`balance_${name}`, acres[k].times(yields[k]).plus(bought).minus(sold, surplus).atLeast(feed));
      });
    },
    scenarios: sampleScenarios(scenarios, seed, (random) =>
      fields.map((field) => (field.yield * random.whole(800, 1200)) / 1000),
    ),
  });
}
