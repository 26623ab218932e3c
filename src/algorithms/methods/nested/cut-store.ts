import type { BranchRun } from '../../../model/graph/graph.js';
import { dot } from '../../../model/vectors.js';
import { CutPacker, unpackCuts, type Margins, type NodeCuts } from '../../contracts/node-cuts.js';
import { CUT_KINDS, CutPool, type CostCuts, type CutKind, type PooledCut } from '../../cuts/pool.js';

export type RunCuts = BranchRun & CostCuts;

/** A host's cuts for every future: those that it has found, and those that other hosts have. Any subset is valid. */
export class CutStore {
  /** The number of cuts, so that a change can be told. */
  size = 0;
  private readonly pools = new Map<string, RunCuts>();
  private outgoing = new CutPacker();

  pool({ future, from, to }: BranchRun, width: number): RunCuts {
    const key = `${future} ${from} ${to}`;
    let pool = this.pools.get(key);
    if (!pool)
      this.pools.set(
        key,
        (pool = { future, from, to, optimality: new CutPool(width), feasibility: new CutPool(width) }),
      );
    return pool;
  }

  /** Adds a cut that this host has found, and returns it if it is new. If it is `vital` it goes out again even if known, since its reply may have been lost. */
  learn(pool: RunCuts, kind: CutKind, row: Float64Array, vital = false): PooledCut | undefined {
    const cut = pool[kind].add(row);
    if (cut) this.size++;
    if (cut || vital) this.outgoing.add(pool, kind === 'feasibility', row);
    return cut;
  }

  /** The cuts found since the last call. */
  takeLearnt(): NodeCuts {
    const packed = this.outgoing.pack();
    this.outgoing = new CutPacker();
    return packed;
  }

  /** The same cuts in an order that depends on them alone. With margins, each takes its highest value within them. */
  sorted(margins?: Margins): CutStore {
    const store = new CutStore();
    for (const pool of this.pools.values()) {
      for (const kind of CUT_KINDS) {
        const margin = kind === 'optimality' ? margins?.[pool.future] : undefined;
        const rows = pool[kind].cuts.map((cut) => raised(pool[kind].row(cut), margin));
        const own = store.pool(pool, pool[kind].width)[kind];
        for (const row of rows.sort(compareRows)) if (own.add(row)) store.size++;
      }
    }
    return store;
  }

  absorb(cuts: NodeCuts): void {
    for (const { feasibility, row, ...run } of unpackCuts(cuts))
      if (this.pool(run, row.length - 1)[feasibility ? 'feasibility' : 'optimality'].add(row)) this.size++;
  }
}

function raised(row: Float64Array, margin: Float64Array | undefined): Float64Array {
  return margin ? row.with(0, row[0] + dot(row.subarray(1).map(Math.abs), margin)) : row;
}

function compareRows(left: Float64Array, right: Float64Array): number {
  const k = left.findIndex((value, j) => value !== right[j]);
  return k < 0 ? 0 : left[k] - right[k];
}
