import type { Problem } from '../../../model/problem.js';
import { isMixedInteger } from '../../../model/stages.js';
import type { Layout } from '../../contracts/layout.js';

/** The first pass over the bundles may take about this long in all, and no bundle gets less than the least. */
const SECONDS = { firstPass: 8, least: 0.25 };
const GROWTH = 2;

/** The time for one bundle's MIP. A search that it cuts short still proves a bound, only a weaker one. */
export class Budget {
  seconds?: number;
  private grownAt = 0;

  constructor(problem: Problem, { groups }: Layout) {
    if (isMixedInteger(problem)) this.seconds = Math.max(SECONDS.least, SECONDS.firstPass / groups);
  }

  /** Grows once for each request that it has been too small for, so that every subproblem is solved in the end. */
  noteTimeout(request: number): void {
    if (this.seconds === undefined || request <= this.grownAt) return;
    this.seconds *= GROWTH;
    this.grownAt = request;
  }
}
