/**
 * Cuts a chain, such as hours joined by storage levels and ramps, into pieces of one length. Distances from a first cut
 * stand for time, and each further cut is the narrowest one just past its due distance.
 */
import { TUNING } from '../../tuning.js';
import { narrowestCut } from './narrowest-cut.js';
import type { Incidence } from './pieces.js';

const UNSEEN = 2 ** 30;
/** From a column through a row to the next column. */
const STEP = 2;
/** A cut is sought within so many steps, and a piece has at least so many. */
const WINDOW_STEPS = 24;
const LEAST_STEPS = 8;
/** A number of pieces that divides the chain evenly is taken if it is within this factor of the one wanted. */
const EVEN_WITHIN = 1.35;

/** The vertices of a chain by their distance from its start. */
type Layers = number[][];

export class ChainCutter {
  private readonly distance: Int32Array;

  /** Cuts are marked in `apart`. */
  constructor(
    private readonly graph: Incidence,
    private readonly apart: Uint8Array,
  ) {
    this.distance = new Int32Array(graph.vertices).fill(UNSEEN);
  }

  /** Cuts the piece with this column into about so many. One that is no chain stays as it is. */
  cut(column: number, wanted: number): void {
    const end = this.within([column], (layers) => layers[(layers.length - 1) & ~1][0]);
    const opening = this.within([end], (layers) => {
      const middle = STEP * Math.floor(layers.length / STEP / 2);
      const cut =
        layers.length >= 2 * STEP * LEAST_STEPS ? this.cutAfter(this.oneFront(layers, middle), layers) : undefined;
      return cut && { cut, sides: this.rowsBeside(cut), vertices: layers.reduce((all, { length }) => all + length, 0) };
    });
    if (!opening) return;
    for (const v of opening.cut) this.apart[v] = 1;
    const [before, after] = opening.sides;
    const isRing = this.within(after, (layers) => {
      const around = before.reduce((least, row) => Math.min(least, this.distance[row]), UNSEEN);
      if (around < UNSEEN) this.cutAt(layers, evenPlaces(around / STEP + 1, wanted));
      return around < UNSEEN;
    });
    if (isRing) return;
    for (const side of opening.sides)
      this.within(side, (layers) => {
        const share = layers.reduce((all, { length }) => all + length, 0) / opening.vertices;
        const length = Math.max(LEAST_STEPS, Math.round(layers.length / STEP / (share * wanted)));
        const count = Math.floor((layers.length / STEP - LEAST_STEPS) / length);
        this.cutAt(
          layers,
          Array.from({ length: count }, (_, k) => (k + 1) * length),
        );
      });
  }

  /** The layers start with the rows after a cut, and a place is a number of steps from that cut. */
  private cutAt(layers: Layers, places: readonly number[]): void {
    for (const place of places)
      for (const v of this.cutAfter(layers[STEP * (place - 1)], layers) ?? []) this.apart[v] = 1;
  }

  /** `front` is the rows at one distance. */
  private cutAfter(front: readonly number[], layers: Layers): number[] | undefined {
    const { distance, apart } = this;
    const from = distance[front[0]];
    const to = from + STEP * Math.min(WINDOW_STEPS, Math.floor((layers.length - from) / STEP / 2));
    const isInside = (v: number): boolean => !apart[v] && distance[v] >= from && distance[v] <= to;
    const cut = narrowestCut(this.graph, front, isInside, (row) => distance[row] === to, TUNING.structure.widestCut);
    return to > from && cut?.length ? cut : undefined;
  }

  /** Distances from one column run both ways round a ring. These are the rows past `middle` on one of the ways. */
  private oneFront(layers: Layers, middle: number): number[] {
    const { distance, apart } = this;
    const { starts, neighbors } = this.graph;
    const far = Math.min(middle + STEP * WINDOW_STEPS, (middle + layers.length) / 2);
    const reached = new Set([layers[Math.floor(far)][0]]);
    for (const v of reached)
      for (const next of neighbors.subarray(starts[v], starts[v + 1]))
        if (!apart[next] && distance[next] > middle && distance[next] <= far) reached.add(next);
    return layers[middle + 1].filter((row) => reached.has(row));
  }

  /** The rows beside a cut: those on the side of the start, and the others. */
  private rowsBeside(cut: readonly number[]): [number[], number[]] {
    const { distance, apart } = this;
    const { starts, neighbors } = this.graph;
    const from = cut.reduce((least, v) => Math.min(least, distance[v]), UNSEEN);
    const isCut = new Set(cut);
    const around = (v: number): number[] => [...neighbors.subarray(starts[v], starts[v + 1])].filter((n) => !apart[n]);
    const rows = [...new Set(cut.flatMap(around))];
    const near = new Set(rows.filter((row) => distance[row] < from));
    for (const v of near)
      for (const next of around(v))
        if (!isCut.has(next) && distance[next] >= from - STEP * WINDOW_STEPS) near.add(next);
    return [rows.filter((row) => near.has(row)), rows.filter((row) => !near.has(row))];
  }

  /** Measures distances from these vertices for as long as `work` takes. */
  private within<Value>(start: readonly number[], work: (layers: Layers) => Value): Value {
    const { distance, apart } = this;
    const { starts, neighbors } = this.graph;
    const layers: Layers = [];
    for (const v of start) distance[v] = 0;
    for (let layer = [...start]; layer.length > 0;) {
      layers.push(layer);
      const next: number[] = [];
      for (const v of layer) {
        for (let k = starts[v]; k < starts[v + 1]; k++) {
          if (apart[neighbors[k]] || distance[neighbors[k]] !== UNSEEN) continue;
          distance[neighbors[k]] = layers.length;
          next.push(neighbors[k]);
        }
      }
      layer = next;
    }
    const value = work(layers);
    for (const layer of layers) for (const v of layer) distance[v] = UNSEEN;
    return value;
  }
}

/** Where to cut a ring of so many steps that has been opened at 0. */
function evenPlaces(steps: number, wanted: number): number[] {
  const near = Math.min(wanted, Math.floor(steps / LEAST_STEPS));
  const distance = (count: number): number => Math.max(count / near, near / count);
  const [count = near] = Array.from({ length: Math.floor(near * EVEN_WITHIN) }, (_, k) => k + 1)
    .filter((own) => steps % own === 0 && distance(own) <= EVEN_WITHIN)
    .sort((a, b) => distance(a) - distance(b));
  return Array.from({ length: count - 1 }, (_, k) => Math.round(((k + 1) * steps) / count));
}
