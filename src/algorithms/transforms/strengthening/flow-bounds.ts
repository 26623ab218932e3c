import type { LinearModel } from '../../../model/linear-model.js';
import { rowEntries, transpose } from '../../../model/matrix.js';
import { filled, sequence } from '../../../model/vectors.js';
import { TOLERANCES } from '../../../solver/tolerances.js';
import { Activities, sideOf, SIDES } from './activity.js';

/** Arcs followed in all, after which the bounds that are left stay unknown. */
const SEARCH_BUDGET = 2e6;
/** Where the arcs with one end have their other. */
const OUTSIDE = -1;

interface End {
  readonly row: number;
  /** The column's coefficient there, for a move away from its base. */
  readonly value: number;
}

/** A column as a flow, direction * (y - base) >= 0, that costs nothing to reduce. */
interface Arc {
  readonly column: number;
  readonly direction: number;
  readonly base: number;
  /** First the rows that reducing it could break, which must be among its two ends. */
  ends: End[];
}

/** Factors on the rows under which each arc takes from one end what it gives to the other: a weighted union-find. */
class RowScales {
  private readonly parents: Int32Array;
  private readonly ratios: Float64Array;

  constructor(rows: number) {
    this.parents = new Int32Array(rows).map((_, i) => i);
    this.ratios = filled(rows, 1);
  }

  scaleOf(row: number): number {
    const { parents, ratios } = this;
    while (parents[parents[row]] !== parents[row]) {
      ratios[row] *= ratios[parents[row]];
      parents[row] = parents[parents[row]];
    }
    return ratios[row];
  }

  /** Returns false if the rows' scales are tied already, and otherwise. */
  tie(one: End, other: End): boolean {
    const gain = (-this.scaleOf(one.row) * one.value) / (this.scaleOf(other.row) * other.value);
    const [root, otherRoot] = [this.parents[one.row], this.parents[other.row]];
    if (root === otherRoot) return Math.abs(gain - 1) <= TOLERANCES.sameGain;
    this.parents[otherRoot] = root;
    this.ratios[otherRoot] = gain;
    return true;
  }
}

/** Finds a network within the model. Its nodes are the rows that reducing some flow could break. */
function findArcs(model: LinearModel, scales: RowScales): Arc[] {
  const { cost, columnLower, columnUpper, integer } = model;
  const byColumn = transpose(model.matrix);
  const binds = ({ row, value }: End): boolean => sideOf(model, row, -Math.sign(value)) < Infinity;
  const flows = sequence(0, cost.length).flatMap((column): Arc[] => {
    const bases = SIDES.map((direction) => ({ direction, base: (direction > 0 ? columnLower : columnUpper)[column] }))
      .filter(({ direction, base }) => Number.isFinite(base) && direction * cost[column] >= 0)
      .sort((left, right) => Math.abs(left.base) - Math.abs(right.base));
    if (integer?.[column] || bases.length === 0) return [];
    const ends = [...rowEntries(byColumn, column)].map(([row, value]) => ({ row, value: bases[0].direction * value }));
    return [{ column, ...bases[0], ends: ends.filter(({ value }) => value !== 0) }];
  });
  const nodes = new Set(flows.flatMap(({ ends }) => ends.filter(binds).map(({ row }) => row)));
  const arcs = flows.filter(({ ends }) => {
    const binding = ends.filter(binds);
    return binding.length === 1 || (binding.length === 2 && scales.tie(binding[0], binding[1]));
  });
  for (const arc of arcs) {
    const binding = arc.ends.filter(binds);
    const other =
      binding.length === 1 && arc.ends.find((end) => !binds(end) && nodes.has(end.row) && scales.tie(binding[0], end));
    arc.ends = other ? [...binding, other] : binding;
  }
  return arcs;
}

/** One direction of the network: what the nodes must take in, or give out, and which can do without limit. */
class Reach {
  readonly amounts = new Map<number, number>();
  private readonly successors = new Map<number, number[]>();
  private readonly known = new Map<number, { total: number; leavesNetwork: boolean }>();
  private budget = SEARCH_BUDGET;

  link(from: number, to: number): void {
    if (from === OUTSIDE) return;
    const own = this.successors.get(from);
    if (own) own.push(to);
    else this.successors.set(from, [to]);
  }

  /** The amounts of all nodes that can be reached, and whether the outside can. */
  from(start: number): { total: number; leavesNetwork: boolean } {
    if (this.budget <= 0) return { total: Infinity, leavesNetwork: true };
    const known = this.known.get(start);
    if (known) return known;
    const seen = new Set([start]);
    let total = 0;
    for (const node of seen) {
      const successors = this.successors.get(node) ?? [];
      total += this.amounts.get(node) ?? 0;
      this.budget -= successors.length;
      for (const next of successors) seen.add(next);
    }
    const found = { total, leavesNetwork: seen.has(OUTSIDE) };
    this.known.set(start, found);
    return found;
  }
}

/**
 * The flow argument. Taking away the flow around a cycle, or on a path from the outside back to it, breaks no row
 * and costs nothing. What is left runs on paths that end in a demand or start at a supply, so an arc carries at most
 * the demand that it can reach, plus, if it can reach the outside, the supply that can reach it; and the reverse.
 * `narrow` is told each bound, as sign * y[column] <= limit.
 */
export function boundFlows(
  model: LinearModel,
  tenders: Activities,
  narrow: (column: number, sign: number, limit: number) => void,
): void {
  const { matrix } = model;
  const scales = new RowScales(matrix.rows);
  const arcs = findArcs(model, scales);

  // What is not an arc's end is given from outside, within its bounds; an end counts from its base.
  const others = { ...matrix, values: matrix.values.slice() };
  const bases = new Map<number, number>();
  const endsOf = new Map(arcs.map(({ column, ends }) => [column, ends]));
  for (const { ends, direction, base } of arcs) {
    for (const { row, value } of ends) bases.set(row, (bases.get(row) ?? 0) + direction * value * base);
  }
  for (const row of bases.keys()) {
    for (let k = matrix.starts[row]; k < matrix.starts[row + 1]; k++) {
      if (endsOf.get(matrix.indices[k])?.some((end) => end.row === row)) others.values[k] = 0;
    }
  }
  const given = new Activities(others, model.columnLower, model.columnUpper);
  const [downstream, upstream] = [new Reach(), new Reach()];
  for (const [row, base] of bases) {
    const scale = scales.scaleOf(row);
    for (const [reach, inward] of [
      [downstream, Math.sign(scale)],
      [upstream, -Math.sign(scale)],
    ] as const) {
      // The flows must give inward * activity >= -side, when all else gives least.
      const side = sideOf(model, row, -inward);
      const least = tenders.leastOf(row, inward) + given.leastOf(row, inward) + inward * base;
      if (side < Infinity) reach.amounts.set(row, Math.abs(scale) * Math.max(0, -side - least));
      if (model.rowLower[row] < model.rowUpper[row] && sideOf(model, row, inward) - least > 0) reach.link(row, OUTSIDE);
    }
  }
  const placed = arcs.map((arc) => {
    const endWith = (sign: number): number =>
      arc.ends.find(({ row, value }) => sign * scales.scaleOf(row) * value > 0)?.row ?? OUTSIDE;
    const [tail, head] = [endWith(-1), endWith(1)];
    downstream.link(tail, head);
    upstream.link(head, tail);
    return { ...arc, tail, head };
  });
  for (const { column, direction, base, ends, tail, head } of placed) {
    const [demand, supply] = [downstream.from(head), upstream.from(tail)];
    const flow = Math.min(
      demand.total + (demand.leavesNetwork ? supply.total : 0),
      supply.total + (supply.leavesNetwork ? demand.total : 0),
    );
    narrow(column, direction, direction * base + flow / Math.abs(scales.scaleOf(ends[0].row) * ends[0].value));
  }
}
