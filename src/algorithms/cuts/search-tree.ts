import TinyQueue from 'tinyqueue';

/**
 * Best-first branch-and-bound, for any kind of node. A search takes nodes in hand, bounds and splits them in its own
 * way, and settles them. Whatever it does between, `bound` holds for the whole tree.
 */
export class SearchTree<Node extends { readonly bound: number }> {
  inHand: Node[] = [];
  private readonly open = new TinyQueue<Node>([], (a, b) => (a.bound < b.bound ? -1 : Number(a.bound > b.bound)));
  private closed = Infinity;

  /** A node whose bound reaches the cutoff is of no interest. */
  constructor(private readonly incumbent: { readonly cutoff: number }) {}

  get lowestOpen(): number {
    return this.open.peek()?.bound ?? Infinity;
  }

  get hasOpenNodes(): boolean {
    return this.lowestOpen < this.incumbent.cutoff;
  }

  /** Infinity once every node has proved infeasible. */
  get bound(): number {
    return this.inHand.reduce((least, { bound }) => Math.min(least, bound), Math.min(this.lowestOpen, this.closed));
  }

  add(node: Node): void {
    if (node.bound < this.incumbent.cutoff) this.open.push(node);
    else this.close(node.bound);
  }

  /** Notes a part of the tree that is left out, with the bound that holds there. */
  close(bound: number): void {
    this.closed = Math.min(this.closed, bound);
  }

  /** Takes the best open node in hand, if it lies below the cutoff and below `limit`. */
  take(limit = Infinity): Node | undefined {
    const node = this.hasOpenNodes && this.lowestOpen < limit ? this.open.pop() : undefined;
    if (node) this.inHand.push(node);
    return node;
  }

  /** Replaces the nodes in hand by open ones, and by one that stays in hand, as in a dive. */
  settle(children: readonly Node[] = [], next?: Node): void {
    this.inHand = next ? [next] : [];
    for (const child of children) this.add(child);
  }

  /** Closes the nodes in hand. */
  prune(bound: number): void {
    this.close(bound);
    this.settle();
  }

  /** Takes out all open nodes. */
  drain(): Node[] {
    return Array.from({ length: this.open.length }, () => this.open.pop() as Node);
  }
}
