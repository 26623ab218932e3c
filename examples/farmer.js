// The farmer's problem (Birge and Louveaux, section 1.1). Run it with: node examples/farmer.js
import { analyze, buildProblem, sumOf } from 'hedgerow';

const problem = buildProblem({
  name: 'farmer',
  firstStage(stage) {
    const wheat = stage.variable('wheat', { cost: 150 });
    const corn = stage.variable('corn', { cost: 230 });
    const beets = stage.variable('beets', { cost: 260 });
    stage.constraint('land', sumOf([wheat, corn, beets]).atMost(500));
    return { wheat, corn, beets };
  },
  recourse(stage, { wheat, corn, beets }, weather) {
    const buyWheat = stage.variable('buyWheat', { cost: 238 });
    const sellWheat = stage.variable('sellWheat', { cost: -170 });
    const buyCorn = stage.variable('buyCorn', { cost: 210 });
    const sellCorn = stage.variable('sellCorn', { cost: -150 });
    const inQuota = stage.variable('inQuota', { cost: -36, upper: 6000 });
    const surplus = stage.variable('surplus', { cost: -10 });
    const harvest = (acres, tonsPerAcre) => acres.times(tonsPerAcre * weather);
    stage.constraint('feedWheat', harvest(wheat, 2.5).plus(buyWheat).minus(sellWheat).atLeast(200));
    stage.constraint('feedCorn', harvest(corn, 3).plus(buyCorn).minus(sellCorn).atLeast(240));
    stage.constraint('beetCrop', inQuota.plus(surplus).atMost(harvest(beets, 20)));
  },
  scenarios: [{ data: 1.2 }, { data: 1 }, { data: 0.8 }],
});

const { objective, firstStage, evpi, vss } = await analyze(problem);
console.log(JSON.stringify({ objective, firstStage, evpi, vss }));
