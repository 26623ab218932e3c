import { recede } from '../../../model/linear-model.js';
import { filled } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { cutValue } from '../../contracts/cuts.js';
import type { Box, Cut } from '../../contracts/fields.js';
import type { Column } from '../../contracts/scenario-tasks.js';
import type { Reply } from '../../contracts/tasks.js';
import { ColumnPool, type Mixture } from '../../cuts/dual/column-pool.js';
import { SearchTree } from '../../cuts/search-tree.js';
import type { ColumnScales, DualStabilizer } from '../../cuts/stabilizers/dual-stabilizer.js';
import { dualStabilizerOf } from '../../cuts/stabilizers/stabilizers.js';
import { Directions } from '../../recourse/bundles/directions.js';
import { DUAL_STALL } from '../../recourse/ledger.js';
import type { Run } from '../run.js';
import { branchAnywhere, branchOnDispersion, dispersion, isFractional, type Branching } from './branching-rules.js';
import { offerCandidates } from './candidates.js';
import { MOST_ITERATIONS, NodeDual, type DualNode } from './node-dual.js';
import { floorsFrom } from './pricing.js';
import { Slices } from './slices.js';
import { SubproblemCuts } from './subproblem-cuts.js';

/** Dual iterations after which a node is branched on, however well it is doing. */
const ROOT_ITERATIONS = 150;
const NODE_ITERATIONS = 25;
const ITERATIONS_IN_DOUBT = 30;

type Region = Pick<DualNode, 'box' | 'sides'>;

/** Dual decomposition: branch-and-bound on the first stage, with Lagrangian bounds (Carøe and Schultz). */
export class DualTree {
  /** The node in hand. */
  dual?: NodeDual;
  private tree: SearchTree<DualNode>;
  private branchable?: Directions;
  private slices?: Slices;
  private readonly search: DualStabilizer;
  private readonly subproblemCuts: SubproblemCuts;
  private scales?: ColumnScales;
  private withoutCosts = false;

  constructor(
    private readonly run: Run,
    multipliers?: Float64Array,
  ) {
    this.search = dualStabilizerOf(run.settings);
    this.subproblemCuts = new SubproblemCuts(run);
    this.tree = this.planted(multipliers);
    this.withoutCosts = run.unboundedBecause !== undefined;
  }

  /** Once the objective is known to be unbounded, the tree starts again to look for any decision at all. */
  get mustRestart(): boolean {
    return this.run.unboundedBecause !== undefined && !this.withoutCosts;
  }

  get nodeIsSpent(): boolean {
    const { dual } = this;
    if (!dual || dual.tailsOff(this.run.settings.branching === 'none')) return true;
    if (this.givesUp) return true;
    if (dual.iterations < (dual.node.depth > 0 ? NODE_ITERATIONS : ROOT_ITERATIONS)) return false;
    return dual.iterations >= MOST_ITERATIONS || this.canBranch;
  }

  /** A scenario tree's dual may rise without end, or never be finite, and there is no branching to show why. */
  get givesUp(): boolean {
    const { dual, run } = this;
    return run.isNested && run.isInDoubt && (dual?.iterations ?? 0) >= ITERATIONS_IN_DOUBT;
  }

  get canBranch(): boolean {
    return this.dual !== undefined && this.halves(this.dual) !== undefined;
  }

  private get directions(): Directions {
    return (this.branchable ??= new Directions(this.run.problem));
  }

  restart(): void {
    this.dual?.abandon();
    this.dual = undefined;
    this.withoutCosts = true;
    this.tree = this.planted();
  }

  select(): void {
    const node = this.tree.take();
    this.dual = node && new NodeDual(this.run, this.search, node);
    this.offerBound();
  }

  price(): void {
    const { dual } = this;
    if (!dual) return;
    const cuts = this.subproblemCuts.cuts();
    if (cuts.length > 0) dual.node.pool.keepOnly((column) => meets(column, cuts));
    dual.price(cuts);
  }

  absorb(reply: Reply): void {
    if (!this.subproblemCuts.absorb(reply)) this.dual?.absorb(reply);
  }

  endIteration(): void {
    const { dual, run } = this;
    if (dual?.node.depth === 0 && !this.withoutCosts && Number.isFinite(dual.node.bound)) {
      run.search.floors = floorsFrom(run, dual.node.center);
    }
    this.offerBound();
    run.ledger.endIteration({
      trial: dual?.mixture && dual.mean(dual.mixture),
      multipliers: dual?.node.depth === 0 ? dual.node.center.multipliers : undefined,
    });
  }

  askMaster(): void {
    this.dual?.askMaster((this.scales ??= this.dual.scales()));
  }

  offerCandidates(): void {
    const { dual } = this;
    if (!dual?.mixture) return;
    offerCandidates(this.run, dual.mixture, dual.mean(dual.mixture), dual.needsMaster ? 'Dantzig-Wolfe' : 'average');
  }

  branch(): void {
    const { dual } = this;
    if (!dual) return;
    if (this.run.settings.branching === 'none') return this.close();
    const halves = this.halves(dual) ?? inBoxes(dual.node, branchAnywhere(this.branching(dual, dual.solutions)));
    if (!halves) return this.close();
    this.run.search.localSearch = true;
    const { node } = dual;
    dual.abandon();
    const children = halves.map(({ box, sides = [] }) => {
      const pool = node.pool.copy().keepOnly((column) => this.liesIn(column, box) && meets(column, sides));
      return {
        ...node,
        box,
        sides,
        pool,
        depth: node.depth + 1,
        stride: dual.needsMaster ? node.stride : this.search.firstSize(node.center.multipliers),
      };
    });
    this.tree.settle(children);
    this.dual = undefined;
  }

  close(): void {
    const { dual } = this;
    if (!dual) return;
    dual.abandon();
    this.tree.prune(this.withoutCosts && dual.isPruned ? Infinity : dual.node.bound);
    this.dual = undefined;
  }

  /** A scenario tree that is still in doubt gets no verdict here, but is handed over. */
  conclude(): void {
    const { ledger } = this.run;
    if (this.tree.bound === Infinity && !ledger.point) this.run.concludeInfeasible();
    else if (!this.run.isNested || !this.run.isInDoubt) ledger.concludeStalled(DUAL_STALL);
  }

  private planted(start?: Float64Array): SearchTree<DualNode> {
    const { sharing, whole } = this.run.shared;
    const { probabilities } = sharing;
    const multipliers = start ? sharing.centered(start) : new Float64Array(sharing.places.length);
    const tree = new SearchTree<DualNode>(this.run.ledger);
    tree.add({
      box: whole,
      depth: 0,
      bound: -Infinity,
      pool: ColumnPool.empty(probabilities.length),
      center: { multipliers, bounds: filled(probabilities.length, -Infinity) },
      stride: this.search.firstSize(multipliers),
    });
    return tree;
  }

  private offerBound(): void {
    if (!this.run.unboundedBecause) this.run.offerTreeBound(Math.min(this.tree.bound, this.subproblemCuts.cutOffFrom));
  }

  /** Fractional integer columns come first, then slices, and then any other direction. */
  private halves(dual: NodeDual): Region[] | undefined {
    const { problem, settings, first } = this.run;
    if (settings.branching === 'none') return undefined;
    const { node, mixture } = dual;
    const boxes = inBoxes(node, this.boxHalves(dual));
    if (!mixture) return boxes;
    const consensus = dual.mean(mixture);
    if (boxes && consensus.some((mean, j) => first.integer?.[j] && isFractional(mean))) return boxes;
    const sides = (this.slices ??= new Slices(problem, settings.layout)).split(mixture, consensus);
    return sides?.map((side) => ({ box: node.box, sides: [...(node.sides ?? []), side] })) ?? boxes;
  }

  /** The chosen rule's split, or the other's where that finds none. */
  private boxHalves(dual: NodeDual): [Box, Box] | undefined {
    const mixtures = [dual.mixture ?? dual.solutions, dual.solutions];
    if (this.run.settings.branching === 'average') mixtures.reverse();
    return (
      branchOnDispersion(this.branching(dual, mixtures[0])) ?? branchOnDispersion(this.branching(dual, mixtures[1]))
    );
  }

  private branching({ node }: NodeDual, mixture: Mixture): Branching {
    const { first } = this.run;
    return {
      box: node.box,
      integer: first.integer,
      nonconvex: this.directions.felt,
      ...dispersion(mixture, this.run.shared.sharing.probabilities, this.directions),
    };
  }

  private liesIn({ point, ray }: Column, { lower, upper }: Box): boolean {
    return this.directions.coordinates(point).every((value, j) => {
      const slack = TOLERANCES.samePoint * (1 + Math.abs(value));
      return (
        value >= (ray ? recede(lower[j]) : lower[j]) - slack && value <= (ray ? recede(upper[j]) : upper[j]) + slack
      );
    });
  }
}

function inBoxes({ sides }: Region, boxes?: readonly Box[]): Region[] | undefined {
  return boxes?.map((box) => ({ box, sides }));
}

function meets({ point, ray }: Column, cuts: readonly Cut[]): boolean {
  return cuts.every((cut) => cutValue(ray ? { ...cut, constant: 0 } : cut, point) <= TOLERANCES.feasibility);
}
