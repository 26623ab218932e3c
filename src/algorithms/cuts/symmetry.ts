/**
 * Finds interchangeable parts of a problem, such as identical rooms, plants or vehicles. Colour refinement suggests the
 * swap of two parts, which is then checked number by number, in every scenario.
 */
import { modelSize } from '../../model/linear-model.js';
import type { Problem } from '../../model/problem.js';
import { sequence } from '../../model/vectors.js';
import { isCertain, isSame, type Datum } from '../transforms/presolve/datum.js';
import { Draft, fitsDraft, type Column, type Row } from '../transforms/presolve/draft.js';
import { TUNING } from '../tuning.js';

/** Where a symmetry takes each of the columns that it moves. */
export type Permutation = ReadonlyMap<number, number>;

const MOST_ROUNDS = 30;
const MARKS = [0x2545f491, 0x6c8e9cf5];

function mixed(hash: number, value: number): number {
  const own = Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) + value;
  return Math.imul(own ^ (own >>> 13), 0xc2b2ae35);
}

const NUMBER = new Float64Array(1);
const HALVES = new Int32Array(NUMBER.buffer);

function hashOf(data: readonly Datum[]): number {
  return data.reduce<number>((hash, datum) => {
    if (!isCertain(datum)) return mixed(hash, hashOf([datum.factor, datum.least, datum.most]));
    NUMBER[0] = datum + 0;
    return mixed(mixed(hash, HALVES[0]), HALVES[1]);
  }, 1);
}

function dataOf(own: Row | Column): Datum[] {
  return 'entries' in own
    ? [own.stage, own.type.charCodeAt(0), own.rhs, own.range]
    : [own.stage, Number(own.integer), own.cost, own.lower, own.upper];
}

function grouped(vertices: Iterable<number>, colors: Int32Array): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const vertex of vertices) if (!groups.get(colors[vertex])?.push(vertex)) groups.set(colors[vertex], [vertex]);
  return groups;
}

/** The columns and then the rows, as the vertices of a graph whose edges are the coefficients. */
class ColoredGraph {
  readonly colors: Int32Array;
  /** The size of all that has been refined. */
  work = 0;
  private readonly columns: Column[];
  private readonly parts: (Row | Column)[];
  /** Triples of a row, a column and a colour. */
  private readonly edges: number[] = [];

  constructor({ rows, columns }: Draft) {
    this.columns = [...columns];
    this.parts = [...columns, ...rows];
    for (const row of rows)
      row.entries.forEach((value, { index }) => this.edges.push(columns.size + row.index, index, hashOf([value])));
    let colors: Int32Array = Int32Array.from(this.parts, (own) => hashOf(dataOf(own)));
    for (let round = 0, count = 0; round < MOST_ROUNDS && count < (count = new Set(colors).size); round++)
      colors = this.refined(colors);
    this.colors = colors;
  }

  /** A symmetry that swaps two columns, and moves only what it must. */
  swapOf(one: number, other: number): Permutation | undefined {
    let [before, after]: Int32Array[] = [MARKS, MARKS.toReversed()].map((marks) =>
      this.colors.with(one, marks[0]).with(other, marks[1]),
    );
    let moved: number[] = [];
    for (let count = -1, round = 0; moved.length > count && round < MOST_ROUNDS; round++) {
      count = moved.length;
      [before, after] = [this.refined(before), this.refined(after)];
      moved = sequence(0, before.length).filter((vertex) => before[vertex] !== after[vertex]);
    }
    const targets = grouped(moved, after);
    const images = new Map(moved.map((vertex) => [vertex, targets.get(before[vertex])?.shift() ?? -1]));
    return this.isSymmetry(images) ? images : undefined;
  }

  private refined(colors: Int32Array): Int32Array {
    const { edges } = this;
    const next = colors.map((color) => mixed(color, 1));
    for (let k = 0; k < edges.length; k += 3) {
      next[edges[k]] += mixed(colors[edges[k + 1]], edges[k + 2]);
      next[edges[k + 1]] += mixed(colors[edges[k]], edges[k + 2]);
    }
    this.work += colors.length + edges.length / 3;
    return next;
  }

  private isSymmetry(images: Permutation): boolean {
    const { parts, columns } = this;
    const imageOf = (vertex: number): Row | Column | undefined => parts[images.get(vertex) ?? vertex];
    const rows = new Set<Row>();
    for (const vertex of images.keys()) {
      const [own, image] = [parts[vertex], imageOf(vertex)];
      const [data, others] = [dataOf(own), image ? dataOf(image) : []];
      if (data.length !== others.length || !data.every((datum, k) => isSame(datum, others[k]))) return false;
      for (const row of 'entries' in own ? [own] : own.rows) rows.add(row);
    }
    return [...rows].every(({ index, entries }) => {
      const image = (imageOf(columns.length + index) as Row).entries;
      const isKept = ([column, value]: [Column, Datum]): boolean =>
        isSame(value, image.get(imageOf(column.index) as Column) ?? 0);
      return image.size === entries.size && [...entries].every(isKept);
    });
  }
}

/** If `one` swaps parts a and b, and `other` a and c, then this swaps b and c. */
function conjugate(one: Permutation, other: Permutation): Permutation {
  const through = (column: number): number => one.get(column) ?? column;
  return new Map([...other].map(([from, to]) => [through(from), through(to)]));
}

/** Some permutations of the first stage's columns, none of which changes the cost or the feasibility of any decision. */
export function findSymmetries(problem: Problem): Permutation[] {
  const { coreSize, work, parts } = TUNING.symmetry;
  if (modelSize(problem.core.matrix) > coreSize || !fitsDraft([problem])) return [];
  const graph = new ColoredGraph(new Draft(problem));
  const integers = sequence(0, problem.firstColumns).filter((j) => problem.core.integer[j]);
  const found: Permutation[] = [];
  const moved = new Set<number>();
  for (const [first, ...others] of grouped(integers, graph.colors).values()) {
    const swaps: Permutation[] = [];
    for (const other of moved.has(first) ? [] : others.slice(0, parts - 1)) {
      const swap = graph.work < work ? graph.swapOf(first, other) : undefined;
      if (swap) swaps.push(new Map([...swap].filter(([column]) => column < problem.firstColumns)));
    }
    swaps.forEach((swap, k) => found.push(swap, ...swaps.slice(0, k).map((earlier) => conjugate(swap, earlier))));
    for (const swap of swaps) for (const column of swap.keys()) moved.add(column);
  }
  return found;
}
