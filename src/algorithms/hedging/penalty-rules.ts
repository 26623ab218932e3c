import { sum } from '../../model/vectors.js';
import { costScales } from '../bundles/cost-scales.js';
import type { Settings } from '../planning/settings.js';
import type { HedgedColumn, HedgingView, PenaltyRule } from '../shared/plugins.js';

/** The adaptive rule moves all penalties by this factor when one residual is this many times the other. */
const ADJUSTMENT = 1.2;
const IMBALANCE = 3;
/** Penalties then stay as they are, which the convergence proof needs. */
const ADAPTIVE_ITERATIONS = 100;

/** A rule that sets the penalties once, from each column and the size of its cost. */
function once(penalty: (column: HedgedColumn, cost: number, view: HedgingView) => number): PenaltyRule {
  return (view) => {
    if (view.iteration > 0) return undefined;
    const costs = costScales(view.columns.map(({ cost }) => cost));
    return view.columns.map((column, j) => penalty(column, costs[j], view));
  };
}

function spread({ values }: HedgedColumn): number {
  return values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));
}

/** Starts from cost over disagreement, and then keeps the primal and dual residuals in balance (He, Yang and Wang). */
function adaptive(factor: number, balancing: boolean): PenaltyRule {
  const initial = once(({ deviation, integer }, cost, { columns }) => {
    const typical = costScales(columns.map((column) => column.deviation));
    return (factor * cost) / Math.max(deviation, sum(typical) / typical.length, Number(integer));
  });
  return (view) => {
    if (!balancing || view.iteration === 0 || view.iteration > ADAPTIVE_ITERATIONS) return initial(view);
    const { columns, probabilities } = view;
    const norm = (square: (column: HedgedColumn) => number): number =>
      Math.sqrt(sum(columns.map((c) => c.penalty * square(c))));
    const primal = norm(({ values, consensus }) =>
      sum(values.map((value, b) => probabilities[b] * (value - consensus) ** 2)),
    );
    const dual = norm(({ consensus, previousConsensus }) => (consensus - previousConsensus) ** 2);
    const change = primal > IMBALANCE * dual ? ADJUSTMENT : dual > IMBALANCE * primal ? 1 / ADJUSTMENT : 1;
    return columns.map(({ penalty }) => change * penalty);
  };
}

/** Without `balancing` the adaptive rule sets only the first penalties, and restarts adjust them from there. */
export function penaltyRule({ penalty, rho }: Settings, balancing: boolean): PenaltyRule {
  switch (penalty) {
    case 'fixed':
      return once(() => rho);
    case 'cost':
      return once((_, cost) => rho * cost);
    case 'sep':
      // Watson and Woodruff's two formulas.
      return once(
        (column, cost) => (rho * cost) / (column.integer ? spread(column) + 1 : Math.max(column.deviation, 1)),
      );
    case 'adaptive':
      return adaptive(rho, balancing);
  }
}
