import * as z from 'zod';
import { joined, sum } from '../../model/vectors.js';
import { indexVector, vector } from './fields.js';

/** Each cut has five keys: its future, its first branch and the one after its last, 1 for feasibility, and its length. */
const KEYS = 5;

function isConsistent({ keys, rows }: { keys: Int32Array; rows: Float64Array }): boolean {
  let length = 0;
  for (let k = 0; k < keys.length; k++) {
    const isLength = k % KEYS === KEYS - 1;
    if (keys[k] < Number(isLength)) return false;
    if (isLength) length += keys[k];
  }
  for (let k = 0; k < rows.length; k++) if (!Number.isFinite(rows[k])) return false;
  return keys.length % KEYS === 0 && length === rows.length;
}

export const nodeCuts = z.strictObject({ keys: indexVector, rows: vector }).refine(isConsistent, 'inconsistent cuts');

/** Cuts on the costs of a graph's futures, side by side. Every host of a run gets those that any has found. */
export type NodeCuts = Readonly<z.infer<typeof nodeCuts>>;

export interface NodeCut {
  readonly future: number;
  readonly from: number;
  readonly to: number;
  readonly feasibility: boolean;
  /** The constant, then the gradient over the state. */
  readonly row: Float64Array;
}

export class CutPacker {
  private readonly keys: number[] = [];
  private readonly rows: Float64Array[] = [];

  add({ future, from, to }: Pick<NodeCut, 'future' | 'from' | 'to'>, feasibility: boolean, row: Float64Array): void {
    this.keys.push(future, from, to, Number(feasibility), row.length);
    this.rows.push(row);
  }

  pack(): NodeCuts {
    const rows = new Float64Array(this.rows.reduce((length, row) => length + row.length, 0));
    this.rows.reduce((offset, row) => (rows.set(row, offset), offset + row.length), 0);
    return { keys: Int32Array.from(this.keys), rows };
  }
}

export function joinedCuts(parts: readonly NodeCuts[]): NodeCuts {
  const keys = new Int32Array(sum(parts.map((part) => part.keys.length)));
  parts.reduce((offset, part) => (keys.set(part.keys, offset), offset + part.keys.length), 0);
  return { keys, rows: joined(parts.map((part) => part.rows)) };
}

export function cutCount({ keys }: NodeCuts): number {
  return keys.length / KEYS;
}

export function* unpackCuts({ keys, rows }: NodeCuts): Generator<NodeCut> {
  for (let k = 0, offset = 0; k < keys.length; k += KEYS) {
    const row = rows.subarray(offset, (offset += keys[k + 4]));
    yield { future: keys[k], from: keys[k + 1], to: keys[k + 2], feasibility: keys[k + 3] === 1, row };
  }
}

/**
 * For each future, a distance in each state. A policy with margins values a state as the worst within them, and so
 * keeps clear of steep costs that only a relaxation could skirt. They are no part of any bound.
 */
export type Margins = readonly Float64Array[];
