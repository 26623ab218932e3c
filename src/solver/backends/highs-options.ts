import { TOLERANCES } from '../tolerances.js';
import type { RunSettings } from './backend.js';
import type { HighsOptions } from './highs-model.js';

const BY_USE: Record<NonNullable<RunSettings['use']>, HighsOptions> = {
  // Devex pricing: steepest-edge weights would be computed afresh for every basis that a scenario brings.
  warm: { simplex_dual_edge_weight_strategy: 1 },
  small: {
    mip_heuristic_run_feasibility_jump: false,
    mip_heuristic_run_rins: false,
    mip_heuristic_run_rens: false,
    mip_heuristic_run_root_reduced_cost: false,
    mip_detect_symmetry: false,
    mip_allow_restart: false,
  },
};
const PRIMAL_SIMPLEX = 4;

/** `scale` is the factor on the costs that HiGHS has. */
export function optionsFor(settings: RunSettings, scale: number): HighsOptions {
  const { use, algorithm, presolve, scaling, fineCosts, strictIntegers } = settings;
  const { relativeGap, absoluteGap, cutoff = Infinity, seconds } = settings;
  return {
    ...(use && BY_USE[use]),
    ...(algorithm === 'primal-simplex' ? { simplex_strategy: PRIMAL_SIMPLEX } : algorithm && { solver: algorithm }),
    ...(presolve !== undefined && { presolve: presolve ? 'on' : 'off' }),
    ...(scaling === false && { simplex_scale_strategy: 0 }),
    ...(fineCosts && { dual_feasibility_tolerance: TOLERANCES.fineCosts }),
    ...(strictIntegers && { mip_feasibility_tolerance: TOLERANCES.strictIntegrality }),
    ...(relativeGap !== undefined && { mip_rel_gap: relativeGap }),
    ...(absoluteGap !== undefined && { mip_abs_gap: scale * absoluteGap }),
    ...(cutoff < Infinity && { objective_bound: scale * cutoff }),
    ...(seconds !== undefined && { time_limit: seconds }),
  };
}
