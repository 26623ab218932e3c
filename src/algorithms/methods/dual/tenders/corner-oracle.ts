import { rowEntries } from '../../../../model/matrix.js';
import type { ScenarioCursor } from '../../../../model/stages.js';
import { filled, sum, type Span } from '../../../../model/vectors.js';
import type { Solvers } from '../../../../solver/solver.js';
import { TOLERANCES } from '../../../../solver/tolerances.js';
import { mostSlices, scenariosOfBatch } from '../../../contracts/layout.js';
import type { Corner, CornerCost, CornerSums, CornerWork } from '../../../contracts/scenario-tasks.js';
import type { TaskKind } from '../../../recourse/oracles/task-kind.js';
import { IntegerRecourse } from '../../../recourse/scenarios/integer-recourse.js';
import { requireCapacities, type Capacities } from './capacities.js';

/** A block's solution stays optimal for all capacities from what it needs up to those that it was found for. */
interface Solved extends CornerCost {
  readonly capacities: Float64Array;
}

/** Solutions kept for each block of each scenario, and for all of them together. */
const REMEMBERED = { each: 200, together: 2e6 };

/** The scenarios' side of the search over tenders: what a block costs, given its capacities. */
class CornerOracle {
  private readonly capacities: Capacities;
  private readonly recourse: IntegerRecourse;
  private readonly room: number;
  private readonly solved = new Map<number, Solved[][]>();

  constructor(
    private readonly cursor: ScenarioCursor,
    solvers: Solvers,
  ) {
    this.capacities = requireCapacities(cursor);
    this.room = Math.min(REMEMBERED.each, REMEMBERED.together / (cursor.count * this.capacities.starts.length));
    this.recourse = new IntegerRecourse(cursor, solvers);
    this.recourse.atPoint.setPoint(new Float64Array(cursor.problem.firstColumns));
  }

  answer([from, to]: Span, { corners }: CornerWork): CornerSums {
    const costs = corners.map(({ capacities }) => ({
      value: 0,
      bound: 0,
      needs: filled(capacities.length, -Infinity),
    }));
    for (let scenario = from; scenario < to; scenario++) {
      let byBlock = this.solved.get(scenario);
      if (!byBlock) this.solved.set(scenario, (byBlock = this.capacities.starts.map(() => [])));
      let loaded = false;
      for (let c = 0; c < corners.length; c++) {
        const known = byBlock[corners[c].block];
        let cost = lookUp(known, corners[c].capacities);
        if (!cost) {
          if (!loaded) this.recourse.load(scenario);
          loaded = true;
          if (known.push((cost = this.solve(corners[c]))) > this.room) known.shift();
        }
        const total = costs[c];
        total.value += cost.value;
        total.bound += cost.bound;
        for (let k = 0; k < total.needs.length; k++) total.needs[k] = Math.max(total.needs[k], cost.needs[k]);
      }
    }
    return {
      kind: 'corners',
      costs: costs.map(({ value, bound, needs }) => ({ value: settled(value), bound: settled(bound), needs })),
    };
  }

  private solve({ block, capacities }: Corner): Solved {
    const { cursor, recourse } = this;
    const { signs, rows, starts } = this.capacities;
    const { model } = recourse.atPoint;
    const own = rows.slice(starts[block], starts[block + 1]).map((row, k) => ({ row, sign: signs[starts[block] + k] }));
    const limit = (row: number, sign: number): number =>
      (sign > 0 ? cursor.recourse.rowLower : cursor.recourse.rowUpper)[row];
    own.forEach(
      ({ row, sign }, k) =>
        ((sign > 0 ? model.rowLower : model.rowUpper)[row] = limit(row, sign) - sign * capacities[k]),
    );
    const { objective, bound, solution } = recourse.solveBlock(block, 0);
    const needs = Float64Array.from(own, ({ row, sign }, k) => {
      let activity = 0;
      for (const [column, value] of rowEntries(model.matrix, row)) activity += value * (solution?.[column] ?? 0);
      return solution ? Math.min(capacities[k], sign * (limit(row, sign) - activity)) : -Infinity;
    });
    const weighted = (cost: number): number =>
      Number.isFinite(cost) ? cursor.probability * (cost + (block === 0 ? cursor.constant : 0)) : cost;
    return { capacities, needs, value: weighted(objective), bound: weighted(bound) };
  }
}

function lookUp(known: readonly Solved[], capacities: Float64Array): Solved | undefined {
  search: for (let s = known.length - 1; s >= 0; s--) {
    const { needs, capacities: foundFor } = known[s];
    for (let k = 0; k < needs.length; k++) {
      if (capacities[k] > foundFor[k] || capacities[k] < needs[k] - TOLERANCES.noise) continue search;
    }
    return known[s];
  }
  return undefined;
}

/** Unbounded in one scenario and infeasible in another is infeasible. */
function settled(total: number): number {
  return Number.isNaN(total) ? Infinity : total;
}

function joinCorners(slices: readonly CornerSums[]): CornerSums {
  const costs = slices[0].costs.map(({ needs }, c) => {
    const parts = slices.map((slice) => slice.costs[c]);
    return {
      value: settled(sum(parts.map(({ value }) => value))),
      bound: settled(sum(parts.map(({ bound }) => bound))),
      needs: needs.map((_, k) => Math.max(...parts.map((part) => part.needs[k]))),
    };
  });
  return { kind: 'corners', costs };
}

export const CORNER_TASK: TaskKind<CornerWork, CornerSums> = {
  serve({ cursor, layout, solvers }) {
    const oracle = new CornerOracle(cursor, solvers);
    return (work, batch, slice) => oracle.answer(scenariosOfBatch(layout, batch, slice), work);
  },
  slicing: { most: mostSlices, join: joinCorners },
};
