import type { Problem } from '../../model/problem.js';
import { Budget } from '../bundles/budget.js';
import { PrimalSearch } from '../heuristics/primal-search.js';
import type { Settings } from '../planning/settings.js';
import type { Checkpoint } from './checkpoint.js';
import { Evaluator } from './evaluator.js';
import { RunCore } from './run-core.js';

/** What every method's coordinator works with: the core, and the evaluator and primal search that are built on it. */
export class Run extends RunCore {
  readonly evaluator: Evaluator;
  readonly search: PrimalSearch;
  readonly budget: Budget;

  constructor(problem: Problem, settings: Settings, checkpoint?: Checkpoint) {
    super(problem, settings, checkpoint);
    this.budget = new Budget(problem, settings.layout);
    this.evaluator = new Evaluator(this);
    this.search = new PrimalSearch(this, this.evaluator);
  }
}
