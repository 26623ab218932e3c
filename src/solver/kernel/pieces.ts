import { addScaled } from '../../model/vectors.js';
import type { DenseRow } from '../solver.js';
import { TOLERANCES } from '../tolerances.js';
import type { Constraints } from './constraints.js';

const SMALLEST_PIVOT = TOLERANCES.pivot;

/** An affine piece, scaled, as it was given. Its slot is -1 while it is its envelope's key. */
export interface PieceRow extends DenseRow {
  readonly envelope: number;
  readonly constant: number;
  readonly gradient: Float64Array;
}

/**
 * A sum of envelopes, each the highest of its pieces, without a column for any (generalised upper bounding, after
 * Dantzig and Van Slyke). One piece of each, its key, is part of the cost, and each other is the row
 * unit * (key - piece) >= 0. Its multiplier times `unit` is its share; the key has what the others leave of one.
 */
export class Pieces {
  readonly keys: (PieceRow | undefined)[] = [];
  /** The sum of the keys' constants. */
  constant = 0;
  /** After `measure`: the envelopes whose key's multiplier falls in the pivot, with its size and the rate of that. */
  readonly falling: { envelope: number; room: number; rate: number }[] = [];
  private readonly members: Set<PieceRow>[] = [];
  private readonly loads: Float64Array;
  private readonly rates: Float64Array;

  constructor(
    envelopes: number,
    readonly unit: number,
    private readonly constraints: Constraints,
    private readonly cost: Float64Array,
  ) {
    [this.loads, this.rates] = [new Float64Array(envelopes), new Float64Array(envelopes)];
  }

  add(envelope: number, constant: number, gradient: Float64Array): PieceRow {
    const { unit, constraints } = this;
    const piece = { slot: -1, envelope, constant, gradient };
    const key = this.keys[envelope];
    if (key) {
      const row = constraints.row(constraints.place(piece, unit * (constant - key.constant), Infinity, envelope));
      for (let j = 0; j < gradient.length; j++) row[j] = unit * (key.gradient[j] - gradient[j]);
      this.members[envelope].add(piece);
    } else {
      this.keys[envelope] = piece;
      this.members[envelope] = new Set();
      this.constant += constant;
      addScaled(this.cost, 1, gradient);
    }
    return piece;
  }

  /** It must be neither a key nor active. */
  forget(piece: PieceRow): void {
    this.members[piece.envelope].delete(piece);
  }

  /** Finds the keys that lose share as `entering` gains it, where `column` says what the active constraints lose. */
  measure(entering: number, sign: number, active: Int32Array, multipliers: Float64Array, column: Float64Array): void {
    const { loads, rates, falling } = this;
    const { envelopeOf } = this.constraints;
    falling.length = 0;
    if (envelopeOf[entering] >= 0) rates[envelopeOf[entering]] = 1;
    for (let p = 0; p < active.length; p++) {
      const envelope = envelopeOf[active[p]];
      if (envelope < 0) continue;
      loads[envelope] += multipliers[p];
      rates[envelope] -= sign * column[p];
    }
    for (let p = -1; p < active.length; p++) {
      const envelope = envelopeOf[p < 0 ? entering : active[p]];
      if (envelope < 0) continue;
      const rate = rates[envelope];
      if (rate > SMALLEST_PIVOT) falling.push({ envelope, room: 1 / this.unit - loads[envelope], rate });
      loads[envelope] = rates[envelope] = 0;
    }
  }

  /** The piece in this slot becomes its envelope's key, and the old key takes the slot. */
  rekey(slot: number): void {
    const { constraints, unit } = this;
    const piece = constraints.handleAt(slot) as PieceRow;
    const members = this.members[piece.envelope];
    const old = this.keys[piece.envelope] as PieceRow;
    addScaled(this.cost, -1 / unit, constraints.row(slot));
    this.constant += constraints.lower[slot] / unit;
    members.delete(piece);
    for (const other of members) constraints.subtract(other.slot, slot);
    constraints.reverse(slot, old);
    members.add(old);
    piece.slot = -1;
    this.keys[piece.envelope] = piece;
  }
}
