import { buildProblem } from '../builder.js';
import { sumOf } from '../expression.js';
import type { Problem } from '../problem.js';
import { seededRandom } from '../random.js';
import { sequence, sum } from '../vectors.js';

const OVERFLOW_COST = 1000;
/** All servers together can hold this many times the most that the clients could ask. */
const SPARE_CAPACITY = 1.5;

/**
 * Stochastic server location (Ntaimo and Sen): open servers, then assign the clients who turn up. Each is present
 * with probability one half, and brings a revenue equal to its demand. With `randomDemands` (SSLPR) the demands in
 * the recourse matrix are drawn anew in each scenario, and the revenues stay.
 */
export function serverLocation(
  { servers, clients, scenarios, seed }: Record<'servers' | 'clients' | 'scenarios' | 'seed', number>,
  randomDemands: boolean,
): Problem {
  const random = seededRandom(seed);
  const sites = sequence(0, servers);
  const drawDemands = (): number[][] => sequence(0, clients).map(() => sites.map(() => random.whole(0, 25)));
  const openingCosts = sites.map(() => random.whole(40, 80));
  const revenues = drawDemands();
  const capacity = Math.ceil((SPARE_CAPACITY * sum(revenues.map((row) => Math.max(...row)))) / servers);
  return buildProblem({
    name: `sslp${randomDemands ? 'r' : ''}_${servers}_${clients}_${scenarios}`,
    firstStage(stage) {
      const open = sites.map((j) => stage.variable(`open_${j + 1}`, { type: 'binary', cost: openingCosts[j] }));
      stage.constraint('servers', sumOf(open).atMost(servers));
      return open;
    },
    recourse(stage, open, { present, demands }: { present: number[]; demands: number[][] }) {
      const serve = revenues.map((row, i) =>
        row.map((revenue, j) => stage.variable(`serve_${i + 1}_${j + 1}`, { type: 'binary', cost: 0 - revenue })),
      );
      for (const j of sites) {
        const overflow = stage.variable(`overflow_${j + 1}`, { cost: OVERFLOW_COST });
        const load = sumOf(serve.map((row, i) => row[j].times(demands[i][j])));
        stage.constraint(`capacity_${j + 1}`, load.minus(overflow).atMost(open[j].times(capacity)));
      }
      serve.forEach((row, i) => stage.constraint(`client_${i + 1}`, sumOf(row).equals(present[i])));
    },
    scenarios: sequence(0, scenarios).map(() => ({
      data: { present: revenues.map(() => random.whole(0, 1)), demands: randomDemands ? drawDemands() : revenues },
    })),
  });
}
