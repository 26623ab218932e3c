import { isDeepStrictEqual } from 'node:util';
import type { Backlog } from '../../actors/backlog.js';
import type { RunState } from '../../actors/run-state.js';
import { cutValue } from '../../algorithms/contracts/cuts.js';
import type { Box } from '../../algorithms/contracts/fields.js';
import type { Command, Snapshot } from '../../algorithms/contracts/outbox.js';
import type { Solution } from '../../algorithms/contracts/queries.js';
import type { BundleSolutions, BundleWork, CutSums, CutWork } from '../../algorithms/contracts/scenario-tasks.js';
import type { Answer, Work } from '../../algorithms/contracts/tasks.js';
import { boundsOf } from '../../algorithms/recourse/views.js';
import type { ProgressRecord } from '../../io/log/records.js';
import { dot, rowOf, sum } from '../../model/vectors.js';
import type { RunEvent } from '../../protocol/messages.js';
import type { Progress } from '../../protocol/results.js';
import { TOLERANCES } from '../../solver/tolerances.js';
import { progressOf } from '../result.js';

/** Whether the answer can be to this work; nothing, if it holds too little of its question to tell. */
function echoes(work: Work, answer: Answer): boolean | undefined {
  if (answer.kind === 'unbounded') return true;
  if (answer.kind === 'infeasible') {
    if (work.kind !== 'cuts') return work.kind === 'cost' ? undefined : false;
    return work.oracle === 'ray' || !answer.cut || cutValue(answer.cut, work.point) > 0;
  }
  // A suggestion proves nothing, and is evaluated before it counts.
  if (answer.kind === 'suggestion') return work.kind === 'repair' || work.kind === 'polish';
  if (answer.kind === 'cuts' && work.kind === 'cuts') return cutsEcho(work, answer);
  if (answer.kind === 'bundles' && work.kind === 'bundles') return bundlesEcho(work, answer);
  return answer.kind === work.kind ? undefined : false;
}

/** value = constant + gradient'point, without the constant along a ray. A Pareto-optimal cut may miss by a hair. */
function cutsEcho({ point, oracle, corePoint }: CutWork, { values, constants, gradients }: CutSums): boolean {
  const tolerance = corePoint || oracle === 'ray' ? TOLERANCES.feasibility : TOLERANCES.echo;
  return values.every((value, g) => {
    const terms = rowOf(gradients, g, point.length).map((slope, j) => slope * point[j]);
    const constant = oracle === 'ray' ? 0 : constants[g];
    const size = 1 + Math.abs(constant) + sum(terms.map(Math.abs));
    return Math.abs(constant + sum(terms) - value) <= tolerance * size;
  });
}

function slack(value: number): number {
  return TOLERANCES.feasibility * (1 + Math.abs(value));
}

function liesIn({ lower, upper }: Box, point: Float64Array): boolean {
  return point.every((x, j) => x >= lower[j] - slack(x) && x <= upper[j] + slack(x));
}

function solves({ request, solution }: { request: number; solution: Solution }, open: Backlog['query']): boolean {
  return request === open?.request && (solution.kind !== 'benders' || open.query.kind === 'benders');
}

/** Each point lies in the box, and its cost + multipliers'point is within the gaps asked for of the bundle's bound. */
function bundlesEcho(work: BundleWork, { solutions }: BundleSolutions): boolean {
  const { bundles, multipliers, box, proximal, absoluteGap, relativeGap } = work;
  const fits = ({ bundle, bound, columns }: (typeof solutions)[number], k: number): boolean =>
    bundle === bundles[k] &&
    (!proximal || !Number.isFinite(bound)) &&
    columns.every(({ point, cost, ray }) => {
      if (ray) return true;
      if (!liesIn(box, point)) return false;
      if (proximal || columns.length > 1) return true;
      const value = cost + dot(point, rowOf(multipliers, k, point.length));
      return Math.abs(value - bound) <= absoluteGap + relativeGap * Math.abs(value) + slack(cost) + slack(value);
    });
  return solutions.length === bundles.length && solutions.every(fits);
}

/**
 * Format 1 has no digests. In their place each answer must echo what today's coordinator has asked under its number,
 * and each progress record must be today's report. A method returns how the log differs, if it does.
 */
export class FormatOneAudit {
  /** Cancelled tasks stay, since their replies may still come. */
  private readonly asked = new Map<string, Work>();
  /** The requests whose answers could not be checked. */
  private readonly unchecked = new Set<number>();
  private reports: Snapshot[] = [];
  private recorded?: Progress;

  constructor(private readonly state: RunState) {}

  /**
   * Whether nothing rests on answers that neither an echo nor the progress has borne out. A run that was killed
   * between two reports, or in the middle of an evaluation, is not safe to go on with.
   */
  get isConclusive(): boolean {
    const { coordinator, backlog, setup } = this.state;
    const { objective, bound } = boundsOf(coordinator.ledger.snapshot(), setup.problem.sense);
    const { recorded = { objective: null, bound: null } } = this;
    const midway = [...backlog.tasks()].some(({ request }) => this.unchecked.has(request));
    return !midway && objective === recorded.objective && bound === recorded.bound;
  }

  beforeEvent(event: RunEvent): string | undefined {
    // A crash may have come between an event and its progress.
    if (this.reports.splice(0).length > 0 && event.type !== 'resumed') return 'it reports progress that the log lacks';
    if (this.state.coordinator.finished) return 'it ends the run there';
    if (event.type === 'solution' && !solves(event, this.state.backlog.query)) {
      return 'it has not asked the master for that solution';
    }
    for (const { request, batch, answer } of event.type === 'replies' ? event.replies : []) {
      const work = this.asked.get(`${request} ${batch}`);
      this.asked.delete(`${request} ${batch}`);
      const fits = work ? echoes(work, answer) : false;
      if (fits === false) return 'it has not asked the scenarios for that reply';
      if (fits === undefined) this.unchecked.add(request);
    }
    return undefined;
  }

  afterEvent(commands: readonly Command[]): void {
    for (const command of commands) {
      if (command.type === 'report') this.reports.push(command.snapshot);
      if (command.type !== 'solve-scenarios') continue;
      for (const { request, batch, work } of command.tasks) this.asked.set(`${request} ${batch}`, work);
    }
  }

  /** `stopped` is for the last report of a run that was stopped, which a replay does not repeat. */
  atProgress({ progress, point }: ProgressRecord, stopped: boolean): string | undefined {
    this.recorded = progress;
    const snapshot = stopped ? this.state.coordinator.ledger.snapshot() : this.reports.shift();
    const same =
      snapshot &&
      isDeepStrictEqual(progressOf(snapshot, this.state.setup.problem.sense, progress.seconds), progress) &&
      (!point || point.every((value, j) => value === snapshot.point?.[j]));
    return same ? undefined : 'its progress is not that in the log';
  }
}
