import { filled } from '../../model/vectors.js';
import type { DenseRow } from '../solver.js';
import { addDense, clear, DenseBlock, timesDense } from './dense.js';

/** The working rows number this many for each column, and at least so many. */
const WORKING_ROWS = { perColumn: 2, least: 32 };

/**
 * The constraints of an LP with few columns, each as lower <= activity <= upper. The first `width` slots are the
 * columns' own bounds, so their activities are the point. Dense rows follow: first the working rows, which a pivot
 * keeps up to date, and then the rest, which are looked at only between runs of pivots. A free slot has no bounds.
 */
export class Constraints {
  /** The end of the working rows, and of the slots that have ever been used. */
  readonly workingEnd: number;
  end: number;
  lower: Float64Array = new Float64Array(0);
  upper: Float64Array = new Float64Array(0);
  /** Where each is in the active set, or -1. */
  position: Float64Array = new Float64Array(0);
  activity: Float64Array = new Float64Array(0);
  /** The envelope that each row is a piece of, or -1. */
  envelopeOf: Float64Array = new Float64Array(0);
  /** How each working activity changes along the direction last given. */
  rate: Float64Array = new Float64Array(0);
  /** Set for a working row that has been of use since the search for an idle one last passed it. */
  readonly used: Uint8Array;
  private capacity = 0;
  private block?: DenseBlock;
  private coefficients: Float64Array = new Float64Array(0);
  private addresses = { activity: 0, rate: 0, coefficients: 0 };
  private readonly handles: (DenseRow | undefined)[] = [];
  private readonly freeSlots: number[] = [];
  private hand: number;

  /** `width` is the number of columns, padded as the dense routines need. */
  constructor(readonly width: number) {
    this.end = this.workingEnd = width + Math.max(WORKING_ROWS.least, WORKING_ROWS.perColumn * width);
    this.hand = width;
    this.used = new Uint8Array(this.workingEnd);
    this.grow();
  }

  /** Gives a row its slot, where the caller is to write its coefficients. */
  place(handle: DenseRow, lower: number, upper: number, envelope = -1): number {
    const slot = this.freeSlots.pop() ?? this.end++;
    if (slot === this.capacity) this.grow();
    [this.lower[slot], this.upper[slot], this.envelopeOf[slot]] = [lower, upper, envelope];
    this.handles[slot] = handle;
    return (handle.slot = slot);
  }

  handleAt(slot: number): DenseRow | undefined {
    return this.handles[slot];
  }

  /** Takes one row from another. Both have only lower sides. */
  subtract(slot: number, other: number): void {
    addDense(this.addressOfRow(slot), -1, this.addressOfRow(other), 8 * this.width);
    this.lower[slot] -= this.lower[other];
    this.activity[slot] -= this.activity[other];
  }

  /** Negates a row with only a lower side, which then is that of another handle. */
  reverse(slot: number, handle: DenseRow): void {
    addDense(this.addressOfRow(slot), -2, this.addressOfRow(slot), 8 * this.width);
    this.lower[slot] *= -1;
    this.activity[slot] *= -1;
    this.handles[(handle.slot = slot)] = handle;
  }

  remove({ slot }: DenseRow): void {
    [this.lower[slot], this.upper[slot]] = [-Infinity, Infinity];
    this.handles[slot] = undefined;
    if (slot >= this.workingEnd) this.freeSlots.push(slot);
  }

  row(slot: number): Float64Array {
    return this.coefficients.subarray((slot - this.width) * this.width, (slot - this.width + 1) * this.width);
  }

  addressOfRow(slot: number): number {
    return this.addresses.coefficients + 8 * (slot - this.width) * this.width;
  }

  /** Computes the rows' activities up to slot `end`, from the point. */
  evaluate(end: number): void {
    const { width, addresses } = this;
    timesDense(
      addresses.activity + 8 * width,
      addresses.coefficients,
      8 * width,
      end - width,
      addresses.activity,
      8 * width,
    );
  }

  /** Moves the point, and the working rows with it, by `step` times the padded vector at `direction`. */
  advance(direction: number, step: number): void {
    const { width, workingEnd, addresses } = this;
    clear(addresses.rate, 8 * width);
    addDense(addresses.rate, 1, direction, 8 * width);
    timesDense(addresses.rate + 8 * width, addresses.coefficients, 8 * width, workingEnd - width, direction, 8 * width);
    addDense(addresses.activity, step, addresses.rate, 8 * workingEnd);
  }

  /** Makes a row a working one, in place of one that is neither active nor lately used. Returns its new slot. */
  promote(slot: number): number {
    const { used, position, handles } = this;
    for (; position[this.hand] >= 0 || used[this.hand] === 1;) {
      used[this.hand] = 0;
      this.hand = this.hand + 1 < this.workingEnd ? this.hand + 1 : this.width;
    }
    const idle = this.hand;
    used[idle] = 1;
    const evicted = this.row(idle).slice();
    this.row(idle).set(this.row(slot));
    this.row(slot).set(evicted);
    for (const values of [this.lower, this.upper, this.activity, this.envelopeOf])
      [values[idle], values[slot]] = [values[slot], values[idle]];
    [handles[idle], handles[slot]] = [handles[slot], handles[idle]];
    for (const own of [idle, slot]) if (handles[own]) handles[own].slot = own;
    if (!handles[slot]) this.freeSlots.push(slot);
    return idle;
  }

  dispose(): void {
    this.block?.release();
  }

  private grow(): void {
    const { width, workingEnd } = this;
    const capacity = (this.capacity = 2 * Math.max(this.capacity, workingEnd));
    const block = new DenseBlock(8 * (capacity + workingEnd + (capacity - width) * width));
    const longer = (old: Float64Array, values: Float64Array): Float64Array => {
      values.set(old);
      return values;
    };
    this.activity = longer(this.activity, block.floats(0, capacity));
    this.rate = block.floats(8 * capacity, workingEnd);
    this.coefficients = longer(
      this.coefficients,
      block.floats(8 * (capacity + workingEnd), (capacity - width) * width),
    );
    this.addresses = {
      activity: block.address,
      rate: block.address + 8 * capacity,
      coefficients: block.address + 8 * (capacity + workingEnd),
    };
    this.lower = longer(this.lower, filled(capacity, -Infinity));
    this.upper = longer(this.upper, filled(capacity, Infinity));
    this.position = longer(this.position, filled(capacity, -1));
    this.envelopeOf = longer(this.envelopeOf, filled(capacity, -1));
    this.block?.release();
    this.block = block;
  }
}
