import { buildProblem } from '../../src/model/builder.js';

/**
 * Two depots cost 30 and 50 to open, and ship at 6 and 1 to meet a demand of 10 or 30. The second alone is best, at 70.
 * The options write the same model as users do: `unit` is what one shipped unit is called.
 */
export function depots({ bigM = 30, penalty = 100, unit = 1, far = Infinity, gate = 'plain', sign = 1 } = {}) {
  return buildProblem({
    sense: sign > 0 ? 'minimize' : 'maximize',
    firstStage: (stage) =>
      [30, 50].map((cost, k) => {
        if (gate !== 'closed') return stage.variable(`open${k}`, { type: 'binary', cost: sign * cost });
        const closed = stage.variable(`closed${k}`, { type: 'binary' });
        stage.objective(closed.times(-sign * cost).plus(sign * cost));
        return closed;
      }),
    recourse(stage, switches, demand) {
      const ships = [6, 1].map((cost, k) => stage.variable(`ship${k}`, { cost: (sign * cost) / unit, upper: far }));
      const short = stage.variable('short', { cost: (sign * penalty) / unit, upper: far });
      const most = bigM * unit;
      ships.forEach((ship, k) => {
        const rows = {
          plain: () => ship.atMost(switches[k].times(most)),
          reversed: () => switches[k].times(most).minus(ship).atLeast(0),
          closed: () => ship.plus(switches[k].times(most)).atMost(most),
        };
        stage.constraint(`gate${k}`, rows[gate]());
      });
      stage.constraint('demand', ships[0].plus(ships[1], short).atLeast(demand * unit));
    },
    scenarios: [
      { name: 'slow', data: 10 },
      { name: 'busy', data: 30 },
    ],
  });
}
export const DEPOTS_OPTIMUM = 70;

/**
 * Stock is bought at 2 in three stages' time of need, or at 5 when it is needed: 10 or 30 in each later stage. `unit` is
 * what one item is called in the stock, which is thus in other units than the purchases.
 */
export function warehouse({ unit = 1, far = Infinity, stages = 3, sign = 1 } = {}) {
  return buildProblem({
    name: 'warehouse',
    sense: sign > 0 ? 'minimize' : 'maximize',
    firstStage: (stage) => stage.variable('stock', { cost: (sign * 2) / unit, upper: far * unit }),
    recourse(stage, before, demand) {
      const rush = stage.variable('rush', { cost: sign * 5, upper: far });
      const left = stage.variable('stock', { upper: far * unit });
      stage.constraint(
        'demand',
        before
          .minus(left)
          .times(1 / unit)
          .plus(rush)
          .equals(demand),
      );
      return left;
    },
    independent: Array(stages - 1).fill([{ data: 10 }, { data: 30 }]),
  });
}
/** With three stages the total need is 20, 40, 40 or 60, so 40 are bought, and 20 more in one case of four. */
export const WAREHOUSE = { stock: 40, optimum: 80 + (5 * 20) / 4 };

/** All that can be bought at 1 sells at 2 or 3, so the limit of 1e9 decides the optimum. */
export const resale = (asRow = false) =>
  buildProblem({
    firstStage(stage) {
      const bought = stage.variable('bought', { cost: 1, upper: asRow ? Infinity : 1e9 });
      if (asRow) stage.constraint('supply', bought.atMost(1e9));
      return bought;
    },
    recourse(stage, bought, price) {
      const [sold, own] = [stage.variable('sold', { cost: -price }), stage.variable('own', { cost: 9 })];
      stage.constraint('stock', sold.minus(bought, own).atMost(-price));
      stage.constraint('need', own.plus(bought).atLeast(price));
    },
    scenarios: [{ data: 2 }, { data: 3 }],
  });

export const RESALE_OPTIMUM = -1.5e9 + 6.5;
