import { expect, it } from 'vitest';
import { expectOptimal, parse, solveHere } from '../support/run.js';

/** Profits: sell at 4 what is made at 1, with a purchase at 6 that has no limit in the first stage or in the second. */
const profits = (stage, sense = '', options = {}) => {
  const purchase = ' EXTRA GAIN -6 STOCK -1\n';
  const columns = ` MAKE GAIN -1 PLANT 1\n MAKE STOCK -1\n${stage === 1 ? purchase : ''} SELL GAIN 4 STOCK 1\n SELL WANT 1\n${stage === 2 ? purchase : ''}`;
  return parse(
    `${sense}ROWS\n N GAIN\n L PLANT\n L STOCK\n L WANT\nCOLUMNS\n${columns}RHS\n RHS PLANT 9\nENDATA`,
    'PERIODS\n MAKE PLANT ONE\n SELL STOCK TWO\nENDATA',
    'INDEP DISCRETE\n RHS WANT 2 0.5\n RHS WANT 6 0.5\nENDATA',
    options,
  );
};

it.each([1, 2])('a maximisation that gives no sense, and is unbounded in stage %d, is told the flag', async (stage) => {
  for (const method of ['ef', 'benders', 'dd']) {
    const result = await solveHere(profits(stage), { method });
    expect(result).toMatchObject({ status: 'unbounded', message: expect.stringContaining('--maximize') });
  }
  expectOptimal(await solveHere(profits(stage, '', { maximize: true })), 10);
});

it('an unbounded maximisation is not', async () => {
  const problem = profits(2, 'OBJSENSE MAX\n');
  problem.core.cost[problem.core.columnNames.indexOf('EXTRA')] = 6;
  expect((await solveHere(problem)).message).toBe('the recourse of scenario 1 is unbounded');
});
