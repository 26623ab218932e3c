// Financial planning (Birge and Louveaux, section 1.2). Run it with: node examples/financial-planning.js
// Invest 55 thousand in stocks and bonds, and reinvest twice, to pay for a tuition of 80 thousand in the end.
import { buildProblem, solve } from 'hedgerow';

const [WEALTH, GOAL, PERIODS] = [55, 80, 3];
const [REWARD, PENALTY] = [1, 4];
const markets = [
  { name: 'high', data: { stocks: 1.25, bonds: 1.14 } },
  { name: 'low', data: { stocks: 1.06, bonds: 1.12 } },
];

function invest(stage, wealth) {
  const stocks = stage.variable('stocks');
  const bonds = stage.variable('bonds');
  stage.constraint('budget', stocks.plus(bonds).equals(wealth));
  return { stocks, bonds };
}

function settle(stage, wealth) {
  const surplus = stage.variable('surplus');
  const shortfall = stage.variable('shortfall');
  stage.constraint('goal', wealth.minus(surplus).plus(shortfall).equals(GOAL));
  stage.objective(surplus.times(REWARD).minus(shortfall.times(PENALTY)));
}

const problem = buildProblem({
  name: 'financial planning',
  sense: 'maximize',
  firstStage: (stage) => invest(stage, WEALTH),
  recourse(stage, { stocks, bonds }, returns, t) {
    const wealth = stocks.times(returns.stocks).plus(bonds.times(returns.bonds));
    return t < PERIODS ? invest(stage, wealth) : settle(stage, wealth);
  },
  independent: Array(PERIODS).fill(markets),
});

const { objective, firstStage } = await solve(problem);
console.log(JSON.stringify({ objective, firstStage }));
