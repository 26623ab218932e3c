import { buildProblem } from '../builder.js';
import { sumOf } from '../expression.js';
import type { Problem } from '../problem.js';
import { seededRandom } from '../random.js';
import { sequence } from '../vectors.js';

type Sizes = Record<'resources' | 'tasks' | 'periods' | 'scenarios' | 'seed', number>;

/**
 * Dynamic capacity acquisition and assignment (Ahmed and Garcia): buy capacity period by period, at a fixed and a
 * variable cost; then give each task, whose size is random, to one resource, or pay a penalty.
 */
export function capacityAcquisition({ resources, tasks, periods, scenarios, seed }: Sizes): Problem {
  const random = seededRandom(seed);
  const draw = (low: number, high: number): number => Number(random.between(low, high).toFixed(6));
  const table = <Cell>(rows: number, columns: number, cell: () => Cell): Cell[][] =>
    sequence(0, rows).map(() => sequence(0, columns).map(cell));
  const prices = table(periods, resources, () => ({ unit: draw(5, 10), fixed: draw(10, 50) }));
  const jobs = table(periods, tasks, () => ({
    penalty: draw(500, 1000),
    costs: sequence(0, resources).map(() => draw(5, 10)),
  }));
  return buildProblem({
    name: `dcap${resources}${tasks}${periods}_${scenarios}`,
    firstStage: (stage) =>
      prices.map((row, t) =>
        row.map(({ unit, fixed }, i) => {
          const bought = stage.variable(`buy_${i + 1}_${t + 1}`, { cost: unit });
          const ordered = stage.variable(`order_${i + 1}_${t + 1}`, { type: 'binary', cost: fixed });
          stage.constraint(`ordering_${i + 1}_${t + 1}`, bought.atMost(ordered));
          return bought;
        }),
      ),
    recourse(stage, bought, sizes: number[][]) {
      jobs.forEach((row, t) => {
        const assigned = row.map(({ penalty, costs }, j) => {
          const choices = costs.map((cost, i) =>
            stage.variable(`assign_${i + 1}_${j + 1}_${t + 1}`, { type: 'binary', cost }),
          );
          const dropped = stage.variable(`drop_${j + 1}_${t + 1}`, { type: 'binary', cost: penalty });
          stage.constraint(`task_${j + 1}_${t + 1}`, sumOf(choices).plus(dropped).equals(1));
          return choices;
        });
        for (const i of sequence(0, resources)) {
          const load = sumOf(assigned.map((choices, j) => choices[i].times(sizes[t][j])));
          stage.constraint(
            `capacity_${i + 1}_${t + 1}`,
            load.atMost(sumOf(bought.slice(0, t + 1).map((period) => period[i]))),
          );
        }
      });
    },
    scenarios: sequence(0, scenarios).map(() => ({ data: table(periods, tasks, () => draw(0.5, 1.5)) })),
  });
}
