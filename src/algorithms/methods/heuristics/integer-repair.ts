import { joinedSize } from '../../../model/extensive-form.js';
import { LIMITS } from '../../../model/limits.js';
import type { IntegerRepairWork } from '../../contracts/scenario-tasks.js';
import type { RunCore } from '../../recourse/run-core.js';

/** Seconds for the first MIP. They double whenever one finds nothing. */
const FIRST_SECONDS = 0.25;
/** While wide searches have had more than this share of the run's time, only near ones are made. */
const TIME_SHARE = 0.2;

/**
 * Where equalities tie an integer recourse to continuous columns, the feasible decisions lie on thin slices that a
 * guess all but never hits, and that no cut from an LP can see. So a point that a scenario refuses for integrality alone
 * is moved to the nearest one that it accepts. Each scenario that refuses the result joins the MIP, for this point and later ones.
 */
export class IntegerRepairs {
  private readonly refusers = new Set<number>();
  private seconds = FIRST_SECONDS;
  private spent = 0;
  private wideSince?: number;

  constructor(private readonly run: RunCore) {}

  /** The work for a point that a scenario has refused, unless that scenario was in the MIP that gave the point. */
  ask(point: Float64Array, scenario: number, isRepeat: boolean): IntegerRepairWork | undefined {
    const { run, refusers, seconds } = this;
    if (isRepeat && refusers.has(scenario)) return undefined;
    if (joinedSize(run.problem, refusers.size + 1) <= LIMITS.solvedFormSize) refusers.add(scenario);
    if (!refusers.has(scenario)) return undefined;
    const near = this.spent > TIME_SHARE * run.time;
    this.wideSince = near ? undefined : run.time;
    return { kind: 'integer-repair', point, scenarios: Int32Array.from(refusers), seconds, near };
  }

  noteAnswer(found: boolean): void {
    if (this.wideSince === undefined) return;
    const taken = this.run.time - this.wideSince;
    this.spent += taken;
    if (!found && taken >= this.seconds) this.seconds *= 2;
  }
}
