// Portfolio choice: which shares of a budget to put in each asset, for a high mean return and a low CVaR of the loss.
// CVaR is written out as in Rockafellar and Uryasev's formula, so the recourse is one column and one dense, random row.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { listOf, nextSeed, normal, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

/** Returns, in percent, move with these common factors. The first is the market, which every asset follows. */
const FACTORS = 4;
const FACTOR_DEVIATION = 3;
const LARGEST_SHARE = 0.1;
const RISK_WEIGHT = 0.5;
/** CVaR is the mean loss in this share of the scenarios, the worst. */
const TAIL = 0.05;

/** Returns are quoted to six decimals, which also keeps a file of millions of them short. */
const quoted = (value) => Math.round(1e6 * value) / 1e6;

export function portfolio({ seed = 1, scenarios = 5000, assets = 200 } = {}) {
  const random = randomFrom(seed);
  const market = listOf(assets, () => ({
    meanReturn: random.between(0.2, 1.2),
    ownDeviation: random.between(2, 7),
    exposures: listOf(FACTORS, (f) => normal(random, f === 0 ? 1 : 0, 0.4)),
  }));
  return buildProblem({
    name: 'portfolio',
    firstStage(stage) {
      const shares = market.map(({ meanReturn }, a) =>
        stage.variable(`share_${a}`, { cost: -meanReturn, upper: LARGEST_SHARE }),
      );
      stage.constraint('invested', sumOf(shares).equals(1));
      return { shares, threshold: stage.variable('threshold', { cost: RISK_WEIGHT, lower: -Infinity }) };
    },
    recourse(stage, { shares, threshold }, returns) {
      const loss = sumOf(shares.map((share, a) => share.times(-returns[a])));
      const beyond = stage.variable('beyond', { cost: RISK_WEIGHT / TAIL });
      stage.constraint('loss', beyond.plus(threshold).atLeast(loss));
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) => {
      const moves = listOf(FACTORS, () => normal(random, 0, FACTOR_DEVIATION));
      return market.map(({ meanReturn, ownDeviation, exposures }) =>
        quoted(normal(random, meanReturn, ownDeviation) + total(exposures.map((exposure, f) => exposure * moves[f]))),
      );
    }),
  });
}

await runIfMain(import.meta.url, portfolio);
