import { extensiveFormSize } from '../../../model/extensive-form.js';
import { allBinary, hasIntegers } from '../../../model/linear-model.js';
import { hasIntegerRecourse, isMixedInteger } from '../../../model/stages.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { cutValue } from '../../contracts/cuts.js';
import type { Cut } from '../../contracts/fields.js';
import { relativeGap } from '../../contracts/gap.js';
import type { Reply, Work } from '../../contracts/tasks.js';
import type { Evaluation, Evaluator } from '../../recourse/evaluator.js';
import type { RunCore } from '../../recourse/run-core.js';
import { suitsBenders } from '../../recourse/scenarios/structure.js';
import { TUNING } from '../../tuning.js';
import { IntegerRepairs } from './integer-repair.js';
import { neighbors } from './neighbors.js';

interface Candidate {
  readonly point: Float64Array;
  readonly source: string;
  /** Repairs after feasibility cuts that it has left. */
  readonly retries: number;
  readonly stage?: 'repaired' | 'fitted' | 'polished';
  /** The scenario that has just refused it. */
  readonly refusedBy?: number;
  /** If it has been fitted to some scenarios' integers: the point that it came from. */
  readonly origin?: Float64Array;
}

const QUEUE_LENGTH = 12;
/** The problems whose decisions are tried while there is no other: so many scenarios, or with none the mean. */
const SMALL_PROBLEMS = [
  { source: 'expected value', scenarios: 0 },
  { source: 'sample', scenarios: 3 },
];
const RETRIES = 8;
const MOST_CUTS = 200;
/** A decision this close to the incumbent, relatively, is worth polishing. */
const POLISH_MARGIN = 0.005;

/**
 * The primal heuristics that all methods share. Points are offered from anywhere; one at a time, each is rounded or
 * repaired into a decision, evaluated, and polished. An infeasible one leaves a feasibility cut. When no point waits,
 * local search works around the incumbent. It runs beside the method, and only ever offers decisions to the ledger.
 */
export class PrimalSearch {
  /** Feasibility cuts from the decisions that have failed. */
  readonly cuts: Cut[] = [];
  /** Lower bounds on each batch's recourse cost at a decision, if the method has any. */
  floors?: (point: Float64Array) => Float64Array;
  localSearch = false;
  private readonly polishes: boolean;
  private readonly hasNeighbors: boolean;
  private readonly integerRepairs?: IntegerRepairs;
  private readonly queue: Candidate[] = [];
  private smallProblems?: typeof SMALL_PROBLEMS;
  private current?: { candidate: Candidate; evaluation?: Evaluation; request?: number; next?: Candidate['stage'] };
  private neighborhood?: { center: Float64Array; objective: number; points: Iterator<Float64Array, void> };

  constructor(
    private readonly run: RunCore,
    private readonly evaluator: Evaluator,
  ) {
    const { problem, first, settings } = run;
    const values = settings.layout.scenarios * (problem.core.matrix.columns - problem.firstColumns);
    // No floors stop an evaluation in a tree early, so in a large one local search would outlast the method.
    this.hasNeighbors =
      isMixedInteger(problem) && (!run.isNested || extensiveFormSize(problem) <= TUNING.smallFormSize);
    this.polishes =
      hasIntegerRecourse(problem) && !run.isNested && !allBinary(first) && values <= TUNING.polishedValues;
    // Branching soon lists the values of integer columns, and has no need of these.
    if (!run.isNested && !suitsBenders(problem)) this.integerRepairs = new IntegerRepairs(run);
  }

  get idle(): boolean {
    return this.current === undefined;
  }

  /** The newest points are tried first, and the oldest are dropped. */
  offer(point: Float64Array, source: string, { polished = false } = {}): void {
    const decision = this.run.asDecision(point);
    if (decision && this.evaluator.has(decision)) return;
    this.queue.push({ point, source, retries: RETRIES, stage: polished ? 'polished' : undefined });
    if (this.queue.length > QUEUE_LENGTH) this.queue.shift();
    this.advance();
  }

  /** For a run with integers that is still without a decision. */
  trySmallProblems(): void {
    const { problem } = this.run;
    if (hasIntegers(problem.core) && !this.run.isNested) this.smallProblems ??= [...SMALL_PROBLEMS];
    this.advance();
  }

  /** Returns whether the reply was to one of its own requests. */
  absorb({ request, answer }: Reply): boolean {
    if (this.current?.request !== request) return false;
    const { candidate, next } = this.current;
    this.current = undefined;
    if (next === 'fitted') this.integerRepairs?.noteAnswer(answer.kind === 'suggestion' && answer.point !== undefined);
    if (answer.kind === 'suggestion' && answer.point) {
      const source = next === 'polished' ? 'polish' : next === 'fitted' ? 'repair' : candidate.source;
      this.begin({ ...candidate, point: answer.point, source, stage: next });
    } else if (answer.kind === 'suggestion' && next === 'repaired' && !this.run.ledger.point) {
      this.run.concludeInfeasible();
    } else if (answer.kind === 'infeasible') this.retry(candidate, answer);
    else if (answer.kind === 'cuts') this.fitToIntegers(candidate);
    return true;
  }

  /** Moves on from an evaluation that has finished, and starts the next candidate. */
  advance(): void {
    const { current, run } = this;
    if (current?.evaluation?.finished && current.request === undefined) {
      const { point, infeasible } = current.evaluation;
      this.current = undefined;
      // An evaluation node by node brings its cut along.
      if (infeasible?.cut) this.retry(current.candidate, infeasible);
      else if (infeasible && !run.isNested)
        this.ask(
          { ...current.candidate, refusedBy: infeasible.scenario },
          { kind: 'cuts', point, oracle: 'feasibility' },
          infeasible.batch,
        );
    }
    while (!this.current && !run.ledger.verdict && !this.evaluator.awaitsGuide) {
      const small = this.queue.length === 0 ? this.smallProblems?.shift() : undefined;
      if (small) {
        const { source, scenarios } = small;
        return this.ask(
          { point: new Float64Array(0), source, retries: RETRIES },
          { kind: 'small-problem', scenarios },
          0,
        );
      }
      const candidate = this.queue.pop() ?? this.nextNeighbor();
      if (!candidate) return;
      this.begin(candidate);
    }
  }

  private retry(candidate: Candidate, { scenario, cut }: { scenario: number; cut?: Cut }): void {
    if (!cut || this.cuts.length >= MOST_CUTS) return;
    this.run.blamed.add(scenario);
    this.cuts.push(cut);
    if (candidate.retries > 0) this.begin({ ...candidate, retries: candidate.retries - 1, stage: undefined });
  }

  /** For a point that is refused, although the scenarios' relaxations accept it. */
  private fitToIntegers(candidate: Candidate): void {
    const { point, origin = point, refusedBy, retries } = candidate;
    if (refusedBy === undefined || retries === 0) return;
    const work = this.integerRepairs?.ask(origin, refusedBy, candidate.origin !== undefined);
    if (work) this.ask({ ...candidate, origin }, work, 0, 'fitted');
  }

  private begin(candidate: Candidate): void {
    const { run, cuts } = this;
    const decision = run.asDecision(candidate.point);
    if (!decision || (!candidate.stage && cuts.some((cut) => cutValue(cut, decision) > TOLERANCES.cutViolation))) {
      if (!candidate.stage)
        this.ask(candidate, { kind: 'repair', point: candidate.point, cuts: [...cuts] }, 0, 'repaired');
      return;
    }
    if (this.evaluator.has(decision)) return;
    const polishing = this.polishes && !run.unboundedBecause && candidate.stage !== 'polished';
    const onIntegers = (batches: Int32Array[]): void => {
      const integers = Int32Array.from(batches.flatMap((values) => [...values]));
      if (!run.unboundedBecause) this.ask(candidate, { kind: 'polish', integers }, 0, 'polished');
    };
    const evaluation = this.evaluator.submit(decision, candidate.source, {
      floors: run.unboundedBecause ? undefined : this.floors?.(decision),
      ...(polishing && { margin: POLISH_MARGIN, onIntegers }),
    });
    if (evaluation && !evaluation.finished) this.current = { candidate, evaluation };
  }

  private ask(candidate: Candidate, work: Work, batch: number, next?: Candidate['stage']): void {
    this.current = { candidate, request: this.run.outbox.askScenarios([batch], () => work), next };
  }

  private nextNeighbor(): Candidate | undefined {
    const { ledger, first } = this.run;
    if (!this.localSearch || !ledger.point || !this.hasNeighbors) return undefined;
    let next = this.neighborhood?.points.next();
    // A neighbourhood of continuous columns is finished first: starting over at each small gain would never reach its end.
    const gain = relativeGap(this.neighborhood?.objective ?? Infinity, ledger.objective);
    const stale = gain > TOLERANCES.leastGain && (next?.done || allBinary(first));
    if (!next || stale) {
      this.neighborhood = { center: ledger.point, objective: ledger.objective, points: neighbors(first, ledger.point) };
      next = this.neighborhood.points.next();
    }
    if (next.done || !this.neighborhood) return undefined;
    const { center } = this.neighborhood;
    const incumbent = ledger.point;
    return {
      point: next.value.map((value, j) => incumbent[j] + value - center[j]),
      source: 'local search',
      retries: 0,
    };
  }
}
