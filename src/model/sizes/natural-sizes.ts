/**
 * How large the values of each row and continuous column are likely to be. Sizes spread from the demands through the
 * matrix, so they follow any change of units. Each is a median of what its neighbours suggest, so that a big M, a far
 * bound or a stray tiny coefficient has little say.
 */
import { transpose, type SparseMatrix } from '../matrix.js';
import type { Problem } from '../problem.js';
import { filled, sequence } from '../vectors.js';
import type { ByPlace } from './by-stage.js';
import { skeletonOf, type Skeleton } from './skeleton.js';

/** Of one part, as logarithms to base two. An integer column has NaN, and so has what nothing is known of. */
export type Sizes = ByPlace;

/** Solvers' tolerances are absolute, and suit sizes in this range. */
export const USUAL_SIZES = { least: -6, best: 4, most: 17 };

/** Along a chain of losses or gains, sizes drift. So after this many steps from a demand, limits speak too. */
const DEMAND_REACH = 6;
/** A limit from here on may well be none. */
const LARGEST_REAL_LIMIT = Math.log2(1e6);
const SMOOTHING_ROUNDS = 2;

function quantile(values: number[], share: number): number {
  if (values.length <= 1) return values[0] ?? NaN;
  const sorted = values.length === 2 && share === 0.5 ? values : Float64Array.from(values).sort();
  const place = share * (values.length - 1);
  return (sorted[Math.floor(place)] + sorted[Math.ceil(place)]) / 2;
}

/** The rows and then the columns, as the nodes of one graph. */
class SizeGraph {
  readonly sizes: Float64Array;
  private readonly byColumn: SparseMatrix;
  private readonly queued: Uint8Array;

  constructor(private readonly skeleton: Skeleton) {
    this.byColumn = transpose(skeleton.matrix);
    this.sizes = filled(skeleton.demands.length, NaN);
    this.queued = new Uint8Array(this.sizes.length);
  }

  isLinked(node: number): boolean {
    const { rows, starts } = this.skeleton.matrix;
    const own = this.byColumn.starts;
    return node < rows ? starts[node + 1] > starts[node] : own[node - rows + 1] > own[node - rows];
  }

  isOpen(node: number): boolean {
    return this.queued[node] === 0 && this.isLinked(node);
  }

  /** Gives their sizes to those of the nodes that are open and have one, and returns these. */
  seed(nodes: readonly number[], sizeOf: (node: number) => number): number[] {
    const seeds = nodes.filter((node) => this.isOpen(node) && !Number.isNaN(sizeOf(node)));
    for (const node of seeds) [this.sizes[node], this.queued[node]] = [sizeOf(node), 1];
    return seeds;
  }

  /** Sizes the open neighbours of some nodes, and returns them. */
  step(frontier: readonly number[]): number[] {
    const next: number[] = [];
    for (const node of frontier) {
      this.forNeighbors(node, (other) => {
        if (this.queued[other] === 0) next.push(other);
        this.queued[other] = 1;
      });
    }
    for (const node of next) this.settle(node);
    return next;
  }

  /** The same to the end. Returns all nodes reached. */
  spread(frontier: readonly number[]): number[] {
    const reached: number[] = [];
    for (; frontier.length > 0; frontier = this.step(frontier)) for (const node of frontier) reached.push(node);
    return reached;
  }

  settle(node: number): void {
    const demand = this.skeleton.demands[node];
    const votes = Number.isNaN(demand) ? [] : [demand];
    this.forNeighbors(node, (other, ratio) => Number.isNaN(this.sizes[other]) || votes.push(this.sizes[other] + ratio));
    this.sizes[node] = quantile(votes, 0.5);
  }

  private forNeighbors(node: number, visit: (other: number, ratio: number) => void): void {
    const { rows } = this.skeleton.matrix;
    const [{ starts, indices, values }, own] =
      node < rows ? [this.skeleton.matrix, node] : [this.byColumn, node - rows];
    for (let k = starts[own]; k < starts[own + 1]; k++) {
      if (node < rows) visit(rows + indices[k], values[k]);
      else visit(indices[k], -values[k]);
    }
  }
}

const found = new WeakMap<Problem, Sizes[]>();

/** For each of the problem's parts. */
export function naturalSizes(problem: Problem): readonly Sizes[] {
  const sizes = found.get(problem) ?? findSizes(problem);
  found.set(problem, sizes);
  return sizes;
}

function findSizes(problem: Problem): Sizes[] {
  const skeleton = skeletonOf(problem);
  const { demands, limits, steps, matrix, places } = skeleton;
  const graph = new SizeGraph(skeleton);
  const { sizes } = graph;
  const nodes = sequence(0, sizes.length);

  let frontier = graph.seed(nodes, (node) => demands[node]);
  for (let step = 0; step < DEMAND_REACH; step++) frontier = graph.step(frontier);
  graph.spread(frontier.concat(graph.seed(nodes, (node) => (limits[node] < LARGEST_REAL_LIMIT ? limits[node] : NaN))));
  // What is left has only large limits and big Ms to go by. These err on the high side, so the low ones are believed.
  for (const start of nodes) {
    if (!graph.isOpen(start)) continue;
    const group = graph.spread(graph.seed([start], () => 0));
    const shifts = [limits, steps]
      .map((known) => group.map((node) => known[node] - sizes[node]).filter(Number.isFinite))
      .filter((votes) => votes.length > 0)
      .map((votes) => quantile(votes, 0.25));
    for (const node of group) sizes[node] += shifts.length > 0 ? Math.min(...shifts) : NaN;
  }
  const known = nodes.filter((node) => !Number.isNaN(sizes[node]));
  for (let round = 0; round < SMOOTHING_ROUNDS; round++) for (const node of known) graph.settle(node);
  // A row of integer columns alone is at its best where its smallest step is one.
  steps.forEach((step, i) => graph.isLinked(i) || (sizes[i] = step + USUAL_SIZES.best));

  return places.map(({ firstRow, columns }, part) => ({
    rows: sizes.slice(firstRow, places[part + 1]?.firstRow ?? matrix.rows),
    columns: Float64Array.from(columns, (column) => sizes[matrix.rows + column]),
  }));
}
