/** Every kind of scenario task, under the `kind` of its work. */
export { CUT_TASK as cuts } from '../benders/cut-task.js';
export { BUNDLE_TASK as bundles } from '../bundles/bundle-oracle.js';
export { INTEGER_REPAIR_TASK as 'integer-repair' } from '../heuristics/integer-repair-task.js';
export { POLISH_TASK as polish } from '../heuristics/polish.js';
export { REPAIR_TASK as repair } from '../heuristics/repair.js';
export { SMALL_PROBLEM_TASK as 'small-problem' } from '../heuristics/small-problem.js';
export { PRICES_TASK as prices } from '../prices/prices-task.js';
export { COST_TASK as cost } from '../recourse/cost-oracle.js';
export { OUTCOME_TASK as outcomes } from '../recourse/outcome-oracle.js';
export { RECOURSE_TASK as recourse } from '../evidence/recourse-task.js';
export { NODES_TASK as nodes } from '../evidence/nodes-task.js';
export { RIVAL_TASK as rival } from '../evidence/rival-task.js';
export { CORNER_TASK as corners } from '../tender/corner-oracle.js';

export { SWEEP_TASK as sweep } from '../nested/sweep-task.js';
export { POLICY_TASK as policy } from '../policies/policy-oracle.js';

export { DECISIONS_TASK as decisions } from '../nested/node-decisions.js';

export { INNER_TASK as inner } from '../sddp/inner-task.js';
export { MARGIN_TASK as margins } from '../sddp/margin-task.js';
export { PASS_TASK as passes } from '../sddp/pass-task.js';
export { SIMULATION_TASK as simulation } from '../sddp/simulation-task.js';
