/** Like blocks, with a place in one shared model for each of their rows and columns. */
import { evenlySpread, sequence } from '../../../model/vectors.js';
import { TUNING } from '../../tuning.js';
import { BlockGraph, isRowKind, KINDS, steadyFeatures, withoutLinks } from './block-graph.js';
import { Matcher, UNPAIRED } from './matching.js';
import type { Members } from './members.js';
import { weigherFor } from './weights.js';

/** So many blocks show which numbers they all share. */
const SAMPLE = 6;
/** Blocks that have not fitted so many templates each stand alone. */
const TEMPLATES = 4;

export interface Family {
  /** By rising weight. */
  readonly blocks: readonly number[];
  /** For each place, a row or column that can stand there. Those of the template come first. */
  readonly rows: readonly number[];
  readonly columns: readonly number[];
  readonly template: number;
}

export class Families {
  readonly all: Family[] = [];
  /** Each row's and column's place in its family's model. */
  readonly rowSlot: Int32Array;
  readonly columnSlot: Int32Array;
  /** Each block's costs as a multiple of its template's. */
  readonly weights: Float64Array;
  private readonly model: BlockGraph;
  private readonly graph: BlockGraph;

  constructor(
    readonly members: Members,
    likely: readonly (readonly number[])[],
  ) {
    [this.rowSlot, this.columnSlot] = [members.rowPlace.slice(), members.columnPlace.slice()];
    this.weights = new Float64Array(members.model.blocks).fill(1);
    [this.model, this.graph] = [new BlockGraph(members), new BlockGraph(members)];
    for (let rest of likely) {
      for (let tries = 0; tries < TEMPLATES && rest.length > 1; tries++) rest = this.gather(rest);
      for (const block of rest) this.all.push(this.foundedBy(block));
    }
  }

  private foundedBy(template: number): { blocks: number[]; rows: number[]; columns: number[]; template: number } {
    this.weights[template] = 1;
    const [rows, columns] = [[...this.members.rowsOf(template)], [...this.members.columnsOf(template)]];
    return { blocks: [template], rows, columns, template };
  }

  /** The largest size that two blocks have, so that an odd one is not the template. */
  private usualBlocks(blocks: readonly number[]): number[] {
    const counts = Int32Array.from(blocks, (block) => this.members.countOf(block)).sort();
    const usual = counts.findLast((count, k) => count === counts[k - 1]) ?? counts[counts.length - 1];
    return blocks.filter((block) => this.members.countOf(block) === usual);
  }

  /** Makes one family of some blocks, and returns those that do not fit it. */
  private gather(blocks: readonly number[]): number[] {
    const { model, graph, weights } = this;
    const usual = this.usualBlocks(blocks);
    const family = this.foundedBy(usual[0]);
    const weigh = weigherFor(this.members, family.template);
    const peers = usual.length > 1 ? usual : blocks;
    const picks = sequence(0, SAMPLE).map(
      (k) => peers[peers.length <= SAMPLE ? k % peers.length : Math.floor(evenlySpread(k) * peers.length)],
    );
    const sample = [...new Set([family.template, ...picks])].map((block) => [block, weigh(block)] as const);
    const filter = steadyFeatures(graph, sample, usual.length === 1);
    const depth = model.load(family.template, 1, filter).usefulDepth(graph.load(...sample[sample.length - 1], filter));
    const matcher = new Matcher(model.load(family.template, 1, filter, depth), graph);
    const fit = new Fit(model, graph);
    const blind = withoutLinks(filter);
    let byShape: Matcher | undefined;
    const misfits = blocks.filter((block) => {
      if (block === family.template) return false;
      graph.load(block, (weights[block] = weigh(block)), filter, depth);
      let partners = matcher.match();
      // Daylight may pair the hours of two stretches that begin at unlike times, and so tear their chains.
      if (fit.isTorn(partners)) {
        byShape ??= new Matcher(new BlockGraph(this.members).load(family.template, 1, blind), graph);
        graph.load(block, weights[block], blind);
        const other = byShape.match();
        if (fit.isWhole(other) && !fit.isTorn(other)) partners = other;
      }
      if (!fit.complete(partners)) return true;
      this.place(family, block, partners, fit);
      return false;
    });
    this.all.push({ ...family, blocks: family.blocks.sort((a, b) => weights[a] - weights[b] || a - b) });
    return misfits;
  }

  private place(family: ReturnType<Families['foundedBy']>, block: number, partners: Int32Array, fit: Fit): void {
    const rows = this.members.rowsOf(block);
    rows.forEach((i, r) => (family.rows[(this.rowSlot[i] = fit.slotOf(partners[r]))] ??= i));
    this.members.columnsOf(block).forEach((j, c) => {
      family.columns[(this.columnSlot[j] = fit.slotOf(partners[rows.length + c]))] ??= j;
    });
    family.blocks.push(block);
  }
}

/** Finds places for what a matching has left over, and counts the entries that the shared model gains by it. */
class Fit {
  /** Vertices past the template's, by kind, and the place of each among the rows or the columns. */
  private readonly spares: number[][] = sequence(0, KINDS).map(() => []);
  private readonly spareSlots: number[] = [];
  private readonly slots: [columns: number, rows: number];
  private readonly gained = new Set<number>();
  private readonly marks: Int32Array;
  private mark = 0;

  constructor(
    private readonly model: BlockGraph,
    private readonly graph: BlockGraph,
  ) {
    this.slots = [model.count - model.rows, model.rows];
    this.marks = new Int32Array(model.count);
  }

  slotOf(vertex: number): number {
    const { rows, count } = this.model;
    return vertex < rows ? vertex : vertex < count ? vertex - rows : this.spareSlots[vertex - count];
  }

  /** Whether each of the block's vertices has a partner. */
  isWhole(partners: Int32Array): boolean {
    return !partners.subarray(0, this.graph.count).includes(UNPAIRED);
  }

  /** Whether a block of the template's size is paired with other entries than it has. */
  isTorn(partners: Int32Array): boolean {
    return this.graph.count === this.model.count && this.isWhole(partners) && this.strangers(partners).length > 0;
  }

  /** Whether the block fits. If so, each of its vertices then has a partner. */
  complete(partners: Int32Array): boolean {
    const { model, graph, gained } = this;
    const added = this.fillUp(partners);
    const strangers = this.strangers(partners).filter((entry) => !gained.has(entry));
    const { strangeEntries } = TUNING.structure;
    const fits =
      strangers.length <= strangeEntries.inBlock * graph.starts[graph.rows] &&
      gained.size + strangers.length <= strangeEntries.inAll * model.starts[model.rows];
    if (!fits) return false;
    for (const entry of strangers) gained.add(entry);
    for (const kind of added)
      this.spares[kind].push(model.count + this.spareSlots.push(this.slots[Number(isRowKind(kind))]++) - 1);
    return true;
  }

  /** Gives the unpaired vertices free places of their kinds. Returns the kinds of the new places that this takes. */
  private fillUp(partners: Int32Array): number[] {
    const { model, graph, marks } = this;
    const added: number[] = [];
    if (this.isWhole(partners)) return added;
    this.mark++;
    for (let v = 0; v < graph.count; v++) if (partners[v] !== UNPAIRED) marks[partners[v]] = this.mark;
    const free = this.spares.map((own) => own.toReversed());
    for (let v = model.count - 1; v >= 0; v--) if (marks[v] !== this.mark) free[model.kinds[v]].push(v);
    for (let v = 0; v < graph.count; v++)
      if (partners[v] === UNPAIRED)
        partners[v] =
          free[graph.kinds[v]].pop() ?? model.count + this.spareSlots.length + added.push(graph.kinds[v]) - 1;
    return added;
  }

  /** The block's entries that the template lacks, each as one number. */
  private strangers(partners: Int32Array): number[] {
    const { model, graph, marks } = this;
    const found: number[] = [];
    for (let r = 0; r < graph.rows; r++) {
      const row = partners[r];
      this.mark++;
      if (row < model.count)
        for (let k = model.starts[row]; k < model.starts[row + 1]; k++) marks[model.neighbors[k]] = this.mark;
      for (let k = graph.starts[r]; k < graph.starts[r + 1]; k++) {
        const column = partners[graph.neighbors[k]];
        if (column >= model.count || marks[column] !== this.mark) found.push(row * 2 ** 26 + column);
      }
    }
    return found;
  }
}
