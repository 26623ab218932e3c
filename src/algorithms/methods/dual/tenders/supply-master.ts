import { extendModel } from '../../../../model/extend-model.js';
import { relaxed, type LinearModel } from '../../../../model/linear-model.js';
import { addTransposed, rowEntries } from '../../../../model/matrix.js';
import { filled, sequence } from '../../../../model/vectors.js';
import { ReusableMip } from '../../../../solver/reusable-mip.js';
import type { Solvers } from '../../../../solver/solver.js';
import type { Box } from '../../../contracts/fields.js';
import type { SupplyQuery, SupplySolution } from '../../../contracts/queries.js';
import type { Capacities } from './capacities.js';

/** The first stage's side of the search over tenders: the cheapest decision that provides given capacities. */
export class SupplyMaster {
  private readonly model: LinearModel;
  private readonly mip: ReusableMip;

  constructor(
    private readonly first: LinearModel,
    private readonly capacities: Capacities,
    solvers: Solvers,
  ) {
    const rows = capacities.rows.map((_, k) => ({
      entries: rowEntries(capacities.matrix, k),
      lower: -Infinity,
      upper: Infinity,
    }));
    this.model = extendModel(first, [], rows);
    this.mip = new ReusableMip(solvers);
  }

  solve({ demands, withRange }: SupplyQuery): SupplySolution {
    const supplies = demands.map((demand) => {
      this.model.rowLower.set(demand, this.first.matrix.rows);
      const { bound, solution } = this.mip.solve(this.model, { relativeGap: 0 });
      return { cost: bound, point: solution?.slice() };
    });
    return { kind: 'supply', supplies, range: withRange ? this.range() : undefined };
  }

  /** The least and the most of each capacity that the relaxed first stage can provide. */
  private range(): Box {
    const { matrix } = this.capacities;
    const extreme = (sign: number): Float64Array =>
      Float64Array.from(sequence(0, matrix.rows), (k) => {
        const cost = new Float64Array(matrix.columns);
        addTransposed(cost, sign, matrix, filled(matrix.rows, 0).with(k, 1));
        return sign * this.mip.solve({ ...relaxed(this.first), cost }, { relativeGap: 0 }).bound + 0;
      });
    return { lower: extreme(1), upper: extreme(-1) };
  }
}
