import TinyQueue from 'tinyqueue';
import type { Box } from '../contracts/fields.js';

/** The two halves of a box: x[column] <= below, and x[column] >= above. */
export function splitBox(box: Box, column: number, below: number, above: number): [Box, Box] {
  return [
    { lower: box.lower, upper: box.upper.with(column, below) },
    { lower: box.lower.with(column, above), upper: box.upper },
  ];
}

/** Open nodes, lowest bound first, and the bound that the closed ones leave. */
export class Frontier<Node extends { readonly bound: number }> {
  private readonly queue = new TinyQueue<Node>([], (a, b) => (a.bound < b.bound ? -1 : Number(a.bound > b.bound)));
  private closedBound = Infinity;

  get size(): number {
    return this.queue.length;
  }

  get lowestOpen(): number {
    return this.queue.peek()?.bound ?? Infinity;
  }

  /** Holds for everything but the node in hand. */
  get bound(): number {
    return Math.min(this.lowestOpen, this.closedBound);
  }

  add(node: Node): void {
    this.queue.push(node);
  }

  close(bound: number): void {
    this.closedBound = Math.min(this.closedBound, bound);
  }

  /** Takes out all open nodes. */
  drain(): Node[] {
    return Array.from({ length: this.size }, () => this.queue.pop() as Node);
  }

  /** The best node, unless even that is cut off. */
  take(cutoff: number): Node | undefined {
    return this.lowestOpen < cutoff ? this.queue.pop() : undefined;
  }
}
