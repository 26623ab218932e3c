/**
 * Pairs a block's rows and columns with those of a template, whatever their order. Vertices with a colour of their own
 * are paired first, and each pair then tells its neighbours apart. It bears with blocks that are only nearly alike.
 * No pairing can change the answer: a poor one only makes more of the shared model's entries vary.
 */
import type { BlockGraph } from './block-graph.js';
import { mix } from './hash.js';

export const UNPAIRED = -1;
const SEVERAL = -2;
/** A guess looks at no more candidates than this. */
const CANDIDATES = 200;
/** Parts of a block that no pair leads to are started afresh this often. */
const FRESH_STARTS = 8;
const PERFECT = 7;

/** One of the two graphs, and how far it is paired. */
class Side {
  partners = new Int32Array(0);
  /** A hash of each vertex's paired neighbours. */
  around = new Int32Array(0);
  /** The unpaired vertices whose neighbours have been paired since the last round. */
  changed: number[] = [];
  private isChanged = new Uint8Array(0);

  constructor(readonly graph: BlockGraph) {}

  reset(): void {
    const { count } = this.graph;
    if (this.partners.length < count) {
      [this.partners, this.around] = [0, 0].map(() => new Int32Array(count));
      this.isChanged = new Uint8Array(count);
    }
    this.partners.fill(UNPAIRED, 0, count);
    this.around.fill(0, 0, count);
    this.takeChanged();
  }

  /** `name` is the template's vertex of the pair. Returns whether any neighbour is unpaired. */
  tellNeighbors(vertex: number, name: number): boolean {
    const { starts, neighbors, labels } = this.graph;
    let isOpen = false;
    for (let k = starts[vertex]; k < starts[vertex + 1]; k++) {
      const v = neighbors[k];
      if (this.partners[v] !== UNPAIRED) continue;
      this.around[v] += mix(name, labels[k]);
      if (!this.isChanged[v]) this.changed.push(v);
      this.isChanged[v] = 1;
      isOpen = true;
    }
    return isOpen;
  }

  takeChanged(): number[] {
    const { changed } = this;
    for (const v of changed) this.isChanged[v] = 0;
    if (changed.length > 0) this.changed = [];
    return changed;
  }

  unpaired(): number[] {
    const open: number[] = [];
    for (let v = 0; v < this.graph.count; v++) if (this.partners[v] === UNPAIRED) open.push(v);
    return open;
  }

  /** Those of some vertices that are unpaired, by a colour and their paired neighbours. */
  byKey(vertices: readonly number[], colors: Int32Array): Map<number, number> {
    const found = new Map<number, number>();
    for (const v of vertices) {
      if (this.partners[v] !== UNPAIRED) continue;
      const key = mix(colors[v], this.around[v]);
      found.set(key, found.has(key) ? SEVERAL : v);
    }
    return found;
  }
}

/** A paired vertex of the block, and how far its neighbours and its partner's are known to be paired. */
interface Lead {
  readonly vertex: number;
  own: number;
  other: number;
}

export class Matcher {
  private readonly template: Side;
  private readonly block: Side;
  private readonly byDeepColor = new Map<number, number>();
  /** The block's vertices that are paired, of which the first so many have told their neighbours. */
  private readonly paired: number[] = [];
  private told = 0;
  /** By the logarithm of their degree, since a guess among few is the safer one. */
  private leads: Lead[][] = [];

  /** The second graph is loaded with one block after another. */
  constructor(template: BlockGraph, block: BlockGraph) {
    [this.template, this.block] = [new Side(template), new Side(block)];
    for (let v = 0; v < template.count; v++)
      this.byDeepColor.set(template.deep[v], this.byDeepColor.has(template.deep[v]) ? SEVERAL : v);
  }

  /** The template's vertex for each of the block's, or `UNPAIRED`. It holds until the next call. */
  match(): Int32Array {
    const { template, block, paired } = this;
    template.reset();
    block.reset();
    paired.length = this.told = 0;
    for (let v = 0; v < block.graph.count; v++) {
      const twin = this.byDeepColor.get(block.graph.deep[v]) ?? UNPAIRED;
      if (twin >= 0 && template.partners[twin] === UNPAIRED) this.pair(v, twin);
    }
    const most = Math.min(block.graph.count, template.graph.count);
    if (paired.length < most) this.leads = [];
    for (let starts = 0; paired.length < most;) {
      if (this.told < paired.length) this.spread();
      else if (!this.followLead() && !(starts++ < FRESH_STARTS && this.startAfresh())) break;
    }
    return block.partners;
  }

  private pair(vertex: number, twin: number): void {
    if (this.block.graph.kinds[vertex] !== this.template.graph.kinds[twin]) return;
    this.block.partners[vertex] = twin;
    this.template.partners[twin] = vertex;
    this.paired.push(vertex);
  }

  private spread(): void {
    const { template, block, paired } = this;
    for (; this.told < paired.length; this.told++) {
      const vertex = paired[this.told];
      const twin = block.partners[vertex];
      const [own, other] = [block.graph.starts[vertex], template.graph.starts[twin]];
      const isOpen = template.tellNeighbors(twin, twin);
      if (block.tellNeighbors(vertex, twin) && isOpen)
        (this.leads[32 - Math.clz32(block.graph.starts[vertex + 1] - own)] ??= []).push({ vertex, own, other });
    }
    this.pairUnique(block.takeChanged(), template.takeChanged());
  }

  /** Pairs vertices whose key is theirs alone on both sides, by ever weaker colours. */
  private pairUnique(vertices: readonly number[], twins: readonly number[]): void {
    const { template, block, paired } = this;
    const all = paired.length + Math.min(vertices.length, twins.length);
    for (const colors of ['deep', 'own', 'kinds'] as const) {
      if (paired.length === all) return;
      const candidates = template.byKey(twins, template.graph[colors]);
      for (const [key, v] of block.byKey(vertices, block.graph[colors])) {
        const twin = candidates.get(key) ?? UNPAIRED;
        if (v >= 0 && twin >= 0) this.pair(v, twin);
      }
    }
  }

  /** Where nothing is unique, a neighbour of a pair is given the likeliest neighbour of its partner. */
  private followLead(): boolean {
    const { template, block } = this;
    for (const leads of this.leads) {
      for (let lead; (lead = leads?.at(-1)); leads.pop()) {
        const end = template.graph.starts[block.partners[lead.vertex] + 1];
        for (; lead.own < block.graph.starts[lead.vertex + 1]; lead.own++) {
          const vertex = block.graph.neighbors[lead.own];
          if (block.partners[vertex] !== UNPAIRED) continue;
          while (lead.other < end && template.partners[template.graph.neighbors[lead.other]] !== UNPAIRED) lead.other++;
          const candidates = template.graph.neighbors.subarray(lead.other, Math.min(end, lead.other + CANDIDATES));
          if (this.guess(vertex, candidates)) return true;
        }
      }
    }
    return false;
  }

  private guess(vertex: number, candidates: Iterable<number>): boolean {
    const { template, block } = this;
    const [one, other] = [block.graph, template.graph];
    let [best, highest] = [UNPAIRED, -1];
    for (const twin of candidates) {
      if (template.partners[twin] !== UNPAIRED || one.kinds[vertex] !== other.kinds[twin]) continue;
      const score =
        4 * Number(block.around[vertex] === template.around[twin]) +
        2 * Number(one.deep[vertex] === other.deep[twin]) +
        Number(one.own[vertex] === other.own[twin]);
      if (score > highest) [best, highest] = [twin, score];
      if (score === PERFECT) break;
    }
    if (best !== UNPAIRED) this.pair(vertex, best);
    return best !== UNPAIRED;
  }

  private startAfresh(): boolean {
    const [vertices, twins, before] = [this.block.unpaired(), this.template.unpaired(), this.paired.length];
    this.pairUnique(vertices, twins);
    return this.paired.length > before || this.guess(vertices[0], twins);
  }
}
