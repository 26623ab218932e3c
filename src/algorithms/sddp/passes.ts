import { clamp, sequence } from '../../model/vectors.js';
import { UNBOUNDED_TREE } from '../diagnosis/wording.js';
import type { PolicyEstimate } from '../messages/outbox.js';
import type { Reply } from '../messages/tasks.js';
import type { CutFamily } from '../nested/integer-node.js';
import { Run } from '../shared/run.js';
import { estimateOf } from './estimate.js';
import { STREAMS } from './paths.js';

/** A task is filled to about this many solves, or fewer with integers, which hides its message, but never to more than this share of the passes so far. */
const TASK = { solves: 5000, mips: 500, share: 0.05 };
/** Passes that start together follow one policy, and while that is poor they all find the same cuts. So beyond the least width, they are at most this share of the passes so far. */
const WIDTH = { least: 16, share: 0.125 };
/** The running estimate is over this many of the latest forward passes, once there are the fewest. */
const WINDOW = { most: 200, fewest: 10 };

/** Keeps the hosts busy with sampled passes. */
export class Passes {
  count = 0;
  solves = 0;
  private current?: CutFamily;
  /** Whether an asynchronous run asks a batch again as soon as it has answered. */
  flowing = false;
  /** Paths of the simulation on which the policy has failed. */
  retraining: number[] = [];
  private readonly open = new Map<number, number>();
  private before = { count: 0, solves: 0 };
  private drawn = 0;
  private answered = 0;
  private recent: number[] = [];

  constructor(private readonly run: Run) {}

  get family(): CutFamily | undefined {
    return this.current;
  }

  /** The passes so far tell nothing of the cost or the pace of those with other cuts. */
  changeFamily(family: CutFamily | undefined): void {
    this.current = family;
    this.recent = [];
    this.before = { count: this.count, solves: this.solves };
  }

  get isIdle(): boolean {
    return this.open.size === 0;
  }

  get hasQuorum(): boolean {
    return this.isIdle || (this.flowing && this.answered >= this.run.settings.quorum * this.width);
  }

  /** Of policies that were still being improved, so it tends to be too high. */
  get runningEstimate(): PolicyEstimate | undefined {
    return this.recent.length >= WINDOW.fewest ? estimateOf(this.recent) : undefined;
  }

  /** One task a host. Without a barrier each has another waiting. */
  private get width(): number {
    const { hosts, settings } = this.run;
    const useful = Math.max(WIDTH.least, Math.floor(WIDTH.share * this.count));
    return clamp(hosts, 1, Math.min(useful, settings.layout.batches));
  }

  ask(): void {
    const { quorum } = this.run.settings;
    this.answered = 0;
    this.flowing = quorum < 1;
    this.askFree(sequence(0, (quorum < 1 ? 2 : 1) * this.width));
  }

  absorb({ request, batch, answer, solves }: Reply): void {
    if (this.open.get(batch) !== request || answer.kind !== 'passed') return;
    this.open.delete(batch);
    this.answered++;
    this.count += answer.costs.length;
    this.solves += solves;
    if (answer.costs.includes(-Infinity)) this.run.noteUnbounded(UNBOUNDED_TREE);
    if (answer.costs.includes(Infinity)) this.run.concludeInfeasible();
    this.recent = [...this.recent, ...answer.costs].slice(-Math.min(WINDOW.most, Math.ceil(this.count / 2)));
    if (this.flowing && !this.run.ledger.verdict) this.askFree([batch]);
  }

  private askFree(batches: readonly number[]): void {
    const { run, open, family } = this;
    const free = batches.filter((batch) => !open.has(batch));
    if (free.length === 0) return;
    const [count, solves] = [this.count - this.before.count, this.solves - this.before.solves];
    const each = Math.max(
      1,
      Math.floor(
        Math.min(((family ? TASK.mips : TASK.solves) * count) / (solves || 1), (TASK.share * count) / this.width),
      ),
    );
    const common = {
      kind: 'passes',
      seed: run.settings.seed ?? 0,
      costless: run.unboundedBecause !== undefined,
      family,
      selective: run.settings.cutSelection !== 'none',
    } as const;
    const request = run.outbox.askScenarios(free, () =>
      this.retraining.length > 0
        ? { ...common, stream: STREAMS.simulation, paths: Int32Array.from(this.retraining.splice(0, each)) }
        : { ...common, stream: STREAMS.training, paths: Int32Array.from(sequence(this.drawn, (this.drawn += each))) },
    );
    for (const batch of free) open.set(batch, request);
  }
}
