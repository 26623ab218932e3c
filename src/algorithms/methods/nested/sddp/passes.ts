import { graphOf } from '../../../../model/graph/build-graph.js';
import { branchCount, isCyclic, levelsOf } from '../../../../model/graph/graph.js';
import { clamp, sequence, sum } from '../../../../model/vectors.js';
import type { CutFamily, PassWork } from '../../../contracts/node-tasks.js';
import type { PolicyEstimate } from '../../../contracts/outbox.js';
import type { Reply } from '../../../contracts/tasks.js';
import { UNBOUNDED_TREE } from '../../../recourse/wording.js';
import { TUNING } from '../../../tuning.js';
import { Run } from '../../run.js';
import { estimateOf } from './estimate.js';
import { STREAMS } from './paths.js';
import { Relay } from './relay.js';

/** A task is filled to about this many solves, or fewer with integers, which hides its message, but never to more than this share of the passes so far. */
const TASK = { solves: 5000, mips: 500, share: 0.05 };
/**
 * Beyond the least, the hosts in use have two limits. Passes that start together follow one policy, and while that is
 * poor they find the same cuts: so they are at most a share of the passes so far. And every host is sent every cut,
 * which grows with the square of their number: so that is kept to what a coordinator can send with ease.
 */
const WIDTH = { least: 16, share: 0.125, bytesASecond: 50e6 };
/** The running estimate is over this many of the latest forward passes, once there are the fewest. */
const WINDOW = { most: 200, fewest: 10 };

type Paths = Pick<PassWork, 'stream' | 'paths' | 'leg'>;

/** Keeps the hosts busy with sampled passes. */
export class Passes {
  count = 0;
  solves = 0;
  private current?: CutFamily;
  /** Whether an asynchronous run asks a batch again as soon as it has answered. */
  flowing = false;
  /** Paths of the simulation on which the policy has failed. */
  retraining: number[] = [];
  private readonly open = new Map<number, { readonly request: number; readonly relay?: Relay }>();
  private relay?: Relay;
  /** Those of a path, if a relay may take it. */
  private readonly steps: number = 0;
  private mostLegs = 0;
  private before = { count: 0, solves: 0 };
  private drawn = 0;
  private answered = 0;
  private recent: number[] = [];
  /** The hosts' time so far, and the size of the cuts found in it. */
  private readonly found = { seconds: 0, bytes: 0 };

  constructor(private readonly run: Run) {
    const graph = run.settings.relays ? graphOf(run.problem) : undefined;
    if (!graph || isCyclic(graph)) return;
    const levels = [...levelsOf(graph)];
    const solves = sum(levels.map(([[future]]) => branchCount(graph, future)));
    this.steps = levels.length;
    this.mostLegs = Math.floor(Math.min(this.steps / TUNING.leg.steps, solves / TUNING.leg.solves));
  }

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

  /** How many hosts are in use. */
  private get width(): number {
    const { hosts, settings } = this.run;
    const { seconds, bytes } = this.found;
    const useful = Math.min(WIDTH.share * this.count, Math.sqrt((WIDTH.bytesASecond * seconds) / (bytes || 1)));
    return clamp(hosts, 1, Math.min(Math.max(WIDTH.least, Math.floor(useful)), settings.mostHosts ?? Infinity));
  }

  /** One a host. Without a barrier each has another waiting, unless an idle host would take that. */
  private get tasks(): number {
    const { width } = this;
    return this.flowing && width >= this.run.hosts ? 2 * width : width;
  }

  ask(): void {
    this.answered = 0;
    this.flowing = this.run.settings.quorum < 1;
    const legs = Math.min(this.width, this.mostLegs);
    const isPlain = !this.family && this.retraining.length === 0 && !this.run.unboundedBecause;
    if (!isPlain || legs < 2) this.relay = undefined;
    else if (this.relay?.legs !== legs) this.relay = new Relay(legs, this.steps);
    if (this.relay) this.askLegs(this.relay);
    else this.askFree(sequence(0, this.tasks));
  }

  absorb({ request, batch, answer, solves }: Reply): void {
    const asked = this.open.get(batch);
    if (asked?.request !== request || answer.kind !== 'passed') return;
    const costs = asked.relay?.handOn(batch, answer) ?? answer.costs;
    this.open.delete(batch);
    this.answered += asked.relay ? costs.length / this.pathsPerTask : 1;
    this.count += costs.length;
    this.solves += solves;
    this.found.seconds += answer.seconds;
    this.found.bytes += answer.nodeCuts.keys.byteLength + answer.nodeCuts.rows.byteLength;
    if (answer.costs.includes(-Infinity)) this.run.noteUnbounded(UNBOUNDED_TREE);
    if (answer.costs.includes(Infinity)) this.run.concludeInfeasible();
    if (costs.length > 0)
      this.recent = [...this.recent, ...costs].slice(-Math.min(WINDOW.most, Math.ceil(this.count / 2)));
    if (asked.relay?.isBroken) [this.relay, this.mostLegs] = [undefined, 0];
    const { relay, flowing } = this;
    if (this.run.ledger.verdict) return;
    if (relay && (flowing || (this.isIdle && this.answered < this.width))) this.askLegs(relay);
    else if (flowing && batch < this.tasks) this.askFree([batch]);
  }

  private get pathsPerTask(): number {
    const [count, solves] = [this.count - this.before.count, this.solves - this.before.solves];
    const filling = ((this.family ? TASK.mips : TASK.solves) * count) / (solves || 1);
    return Math.max(1, Math.floor(Math.min(filling, (TASK.share * count) / this.width)));
  }

  private askLegs(relay: Relay): void {
    const { width, pathsPerTask: each } = this;
    relay.feed(width * each, () => this.drawn++);
    const tasks = sequence(0, width).flatMap((batch) => {
      const own = this.open.has(batch) ? undefined : relay.take(batch, each);
      return own ? [[batch, { stream: STREAMS.training, ...own }] as const] : [];
    });
    this.send(new Map(tasks), relay);
  }

  private askFree(batches: readonly number[]): void {
    const each = this.pathsPerTask;
    const draw = (): Paths =>
      this.retraining.length > 0
        ? { stream: STREAMS.simulation, paths: Int32Array.from(this.retraining.splice(0, each)) }
        : { stream: STREAMS.training, paths: Int32Array.from(sequence(this.drawn, (this.drawn += each))) };
    this.send(new Map(batches.filter((batch) => !this.open.has(batch)).map((batch) => [batch, draw()])));
  }

  private send(tasks: ReadonlyMap<number, Paths>, relay?: Relay): void {
    const { run, family } = this;
    if (tasks.size === 0) return;
    const common = {
      kind: 'passes',
      seed: run.settings.seed ?? 0,
      costless: run.unboundedBecause !== undefined,
      family,
      selective: run.settings.cutSelection !== 'none',
    } as const;
    const request = run.outbox.askScenarios([...tasks.keys()], (batch) => ({
      ...common,
      ...(tasks.get(batch) as Paths),
    }));
    for (const batch of tasks.keys()) this.open.set(batch, { request, relay });
  }
}
