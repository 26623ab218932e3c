import { ScenarioCursor } from '../../../../model/stages.js';
import { concatenate, filled, sequence, sum } from '../../../../model/vectors.js';
import { TOLERANCES } from '../../../../solver/tolerances.js';
import type { Box } from '../../../contracts/fields.js';
import { gapScale } from '../../../contracts/gap.js';
import type { SupplySolution } from '../../../contracts/queries.js';
import type { Corner } from '../../../contracts/scenario-tasks.js';
import type { Reply } from '../../../contracts/tasks.js';
import { splitBox } from '../../../cuts/boxes.js';
import { SearchTree } from '../../../cuts/search-tree.js';
import { TUNING } from '../../../tuning.js';
import type { Run } from '../../run.js';
import { requireCapacities, type Capacities } from './capacities.js';

/** A block's cost at a corner, summed over the batches that have answered. */
interface CornerTotal {
  value: number;
  bound: number;
  readonly needs: Float64Array;
}

interface TenderNode {
  readonly box: Box;
  /** Each block at the box's upper corner. */
  readonly corners: readonly CornerTotal[];
  /** The cheapest first stage that provides the lower corner. */
  supply?: SupplySolution['supplies'][number];
  bound: number;
}

/** Nodes that are split at once, so that they share a round of messages. */
const NODES_A_ROUND = 48;

/**
 * Branch-and-bound over the capacities (Ahmed, Tawarmalani and Sahinidis). Within a box, the first stage costs at
 * least what the lower corner does, and the recourse at least what it does at the upper corner. That is the
 * Lagrangian bound of zero multipliers, block by block: weak, but so cheap that it wins where tenders are few.
 */
export class TenderTree {
  /** Set if the problem turns out not to suit this search. */
  unsuited = false;
  private readonly capacities: Capacities;
  private readonly tree: SearchTree<TenderNode>;
  private readonly known = new Map<string, CornerTotal>();
  private whole?: Box;
  private nodes = 0;
  /** The round under way: its nodes, the corners that they wait for, and the earlier nodes tried as decisions. */
  private children: TenderNode[] = [];
  private fresh: { corner: Corner; total: CornerTotal }[] = [];
  private probes: TenderNode[] = [];
  private request?: number;
  private outstanding = 0;
  /** The best decision foreseen, until the primal search is free to take it, and its value. */
  private best?: Float64Array;
  private bestOffered = Infinity;

  constructor(private readonly run: Run) {
    this.tree = new SearchTree(run.ledger);
    this.capacities = requireCapacities(new ScenarioCursor(run.problem));
  }

  get roundIsOver(): boolean {
    return this.outstanding === 0;
  }

  get hasOpenNodes(): boolean {
    return this.tree.hasOpenNodes;
  }

  /** Whether a decision under evaluation is about to cut off every open node. */
  get awaitsDecision(): boolean {
    return !this.run.search.idle && this.bestClosesTree;
  }

  private get bestClosesTree(): boolean {
    return this.tree.lowestOpen >= this.bestOffered - this.run.ledger.gap * gapScale(this.bestOffered);
  }

  askRange(): void {
    this.run.outbox.askMaster({ kind: 'supply', demands: [], withRange: true });
  }

  plant({ range }: SupplySolution): void {
    this.unsuited = !range || !concatenate(range.lower, range.upper).every(Number.isFinite);
    if (!range || this.unsuited) return;
    this.whole = range;
    const corners = sequence(0, this.capacities.starts.length - 1).map((block) => this.cornerAt(block, range.upper));
    this.children = [{ box: range, corners, bound: -Infinity }];
  }

  splitBest(): void {
    for (let count = 0; count < NODES_A_ROUND; count++) {
      const node = this.tree.take();
      if (node) this.split(node);
    }
  }

  startRound(): void {
    const { run, fresh } = this;
    const demands = [
      ...this.children.filter(({ supply }) => !supply).map(({ box }) => box.lower),
      ...this.probes.map(needsOf),
    ];
    run.outbox.askMaster({ kind: 'supply', demands, withRange: false });
    const work = { kind: 'corners', corners: fresh.map(({ corner }) => corner) } as const;
    this.request = fresh.length > 0 ? run.outbox.askScenarios(run.batches, () => work) : undefined;
    this.outstanding = 1 + (fresh.length > 0 ? run.batches.length : 0);
  }

  absorb({ request, answer }: Reply): void {
    if (request !== this.request || answer.kind !== 'corners') return;
    this.outstanding--;
    answer.costs.forEach(({ value, bound, needs }, c) => {
      const { total } = this.fresh[c];
      total.value += value;
      total.bound += bound;
      if (bound === -Infinity) this.unsuited = true;
      needs.forEach((need, k) => (total.needs[k] = Math.max(total.needs[k], need)));
    });
  }

  /** The cheapest way to provide what a node's recourse needs is a decision, and its value is known beforehand. */
  absorbSupplies({ supplies }: SupplySolution): void {
    this.outstanding--;
    let next = 0;
    for (const child of this.children) child.supply ??= supplies[next++];
    let best: Float64Array | undefined;
    for (const { corners } of this.probes) {
      const { cost, point } = supplies[next++];
      const value = this.run.constant + cost + sum(corners.map((corner) => corner.value));
      if (point && value < this.bestOffered) [best, this.bestOffered] = [point, value];
    }
    if (supplies.some(({ cost }) => cost === -Infinity)) this.unsuited = true;
    if (best) this.best = best;
  }

  endRound(): void {
    const { run, tree, children } = this;
    const { ledger } = run;
    this.nodes += children.length;
    if (this.nodes > TUNING.mostTenderNodes) this.unsuited = true;
    if (this.unsuited) return;
    for (const child of children) {
      child.bound = Math.max(
        child.bound,
        run.constant + (child.supply?.cost ?? -Infinity) + sum(child.corners.map(({ bound }) => bound)),
      );
    }
    tree.settle(children);
    const open = children.filter(({ bound }) => bound < ledger.cutoff);
    this.probes = [...new Map(open.map((node) => [node.corners, node])).values()];
    if (this.best && (run.search.idle || this.bestClosesTree)) {
      run.search.offer(this.best, 'tenders', { polished: true });
      this.best = undefined;
    }
    this.children = [];
    this.fresh = [];
    if (tree.bound < Infinity) ledger.offerBound(tree.bound);
    ledger.endIteration();
  }

  /** Halves the capacity of which the recourse takes most beyond what the first stage is charged for. */
  private split(node: TenderNode): void {
    const { box, corners, supply, bound } = node;
    const { lower, upper } = this.whole ?? box;
    const needs = needsOf(node);
    const unpaid = needs.map((need, k) => (need - box.lower[k]) / (upper[k] - lower[k] || 1));
    const k = unpaid.indexOf(Math.max(...unpaid));
    if (!(unpaid[k] > TOLERANCES.samePoint)) {
      if (supply?.point) this.run.search.offer(supply.point, 'tenders');
      return this.tree.close(bound);
    }
    const middle = (box.lower[k] + box.upper[k]) / 2;
    const [below, above] = splitBox(box, k, middle, middle);
    const block = this.capacities.starts.findLastIndex((start) => start <= k);
    const lowered = needs[k] <= middle ? corners : corners.with(block, this.cornerAt(block, below.upper));
    this.children.push({ box: below, corners: lowered, supply, bound }, { box: above, corners, bound });
  }

  private cornerAt(block: number, upper: Float64Array): CornerTotal {
    const capacities = upper.slice(this.capacities.starts[block], this.capacities.starts[block + 1]);
    const key = `${block} ${capacities.join()}`;
    let total = this.known.get(key);
    if (!total) {
      this.known.set(key, (total = { value: 0, bound: 0, needs: filled(capacities.length, -Infinity) }));
      this.fresh.push({ corner: { block, capacities }, total });
    }
    return total;
  }
}

function needsOf({ corners }: TenderNode): Float64Array {
  return concatenate(...corners.map(({ needs }) => needs));
}
