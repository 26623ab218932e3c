import { gather, sum } from '../../../model/vectors.js';
import type { DualQuery } from '../../contracts/queries.js';
import type { SharedNode } from '../../contracts/queries.js';

/**
 * Which bundles must agree on what. A table has one row of `width` values for each bundle. A consensus has one value
 * for each column of each node, the root's first. With two stages the root is the only node, and a row is a consensus.
 */
export class Sharing {
  readonly width: number;
  readonly size: number;
  /** For each cell of a table, its place in a consensus. */
  readonly places: Int32Array;
  /** Where each node's columns start in a consensus. */
  readonly starts: readonly number[];
  /** For each node, and for each place, the probability of the bundles that share it. */
  readonly nodeMasses: readonly number[];
  readonly masses: Float64Array;

  /** The bundles' probabilities are positive, and sum to one. */
  constructor(
    readonly probabilities: Float64Array,
    readonly nodes: readonly SharedNode[],
  ) {
    const width = (this.width = nodes.reduce((most, { slots }) => Math.max(most, slots[1]), 0));
    let size = 0;
    this.starts = nodes.map(({ slots: [from, to] }) => (size += to - from) - (to - from));
    this.size = size;
    this.nodeMasses = nodes.map(({ parent, bundles }) => (parent < 0 ? 1 : sum(probabilities.subarray(...bundles))));
    this.places = new Int32Array(probabilities.length * width);
    this.masses = new Float64Array(size);
    nodes.forEach(({ bundles, slots: [from, to] }, n) => {
      const start = this.starts[n];
      this.masses.fill(this.nodeMasses[n], start, start + to - from);
      for (let b = bundles[0]; b < bundles[1]; b++)
        for (let j = from; j < to; j++) this.places[b * width + j] = start + j - from;
    });
  }

  static ofRoot(probabilities: Float64Array, width: number): Sharing {
    return new Sharing(probabilities, [{ parent: -1, bundles: [0, probabilities.length], slots: [0, width] }]);
  }

  static ofQuery({ probabilities, tree, steps }: DualQuery): Sharing {
    return tree ? new Sharing(probabilities, tree) : Sharing.ofRoot(probabilities, steps.length);
  }

  /** The nodes as a query carries them. It leaves out a root that is alone. */
  get tree(): readonly SharedNode[] | undefined {
    return this.nodes.length > 1 ? this.nodes : undefined;
  }

  /** A bundle's part of a consensus, as a row. */
  rowFrom(consensus: Float64Array, bundle: number): Float64Array {
    return gather(consensus, this.places.subarray(bundle * this.width, (bundle + 1) * this.width));
  }

  /** For each node's column, the weighted mean over the bundles that pass through that node. */
  mean(table: Float64Array): Float64Array {
    const { probabilities, width, places, masses } = this;
    const totals = new Float64Array(this.size);
    for (let b = 0, k = 0; b < probabilities.length; b++)
      for (let j = 0; j < width; j++, k++) totals[places[k]] += probabilities[b] * table[k];
    return totals.map((total, place) => total / masses[place]);
  }

  /** Multipliers prove a bound only if their mean is zero at every node. */
  centered(table: Float64Array): Float64Array {
    const { places } = this;
    const mean = this.mean(table);
    return table.map((value, k) => value - mean[places[k]]);
  }
}
