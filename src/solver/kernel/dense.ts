import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { withLimitAdvice } from '../address-space.js';

/** The routines of `dense.wat`, which the build assembles into the file that the package calls `#dense`. */
interface DenseRoutines {
  readonly findAbove: (
    found: number,
    sign: number,
    left: number,
    right: number,
    floor: number,
    bytes: number,
  ) => number;
  readonly clear: (target: number, bytes: number) => void;
  readonly addDense: (target: number, factor: number, source: number, bytes: number) => number;
  readonly addSparse: (target: number, factor: number, offsets: number, values: number, count: number) => number;
  readonly timesDense: (
    result: number,
    matrix: number,
    stride: number,
    rows: number,
    vector: number,
    bytes: number,
  ) => void;
  readonly timesSparse: (
    result: number,
    matrix: number,
    stride: number,
    rows: number,
    offsets: number,
    values: number,
    count: number,
  ) => void;
}

/** The little of the WebAssembly global that is used; its own types come only with those of the DOM. */
declare const WebAssembly: {
  Memory: new (limits: object) => { buffer: SharedArrayBuffer; grow(pages: number): number };
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: DenseRoutines };
};

const PAGE_BYTES = 65_536;
/** 1 GiB, which keeps every pointer a small integer. */
const MOST_PAGES = 16_384;

let memory: InstanceType<typeof WebAssembly.Memory> | undefined;
/** They are there once the first block is, so a thread that solves nothing reserves nothing. */
export let findAbove: DenseRoutines['findAbove'];
export let clear: DenseRoutines['clear'];
export let addDense: DenseRoutines['addDense'];
export let addSparse: DenseRoutines['addSparse'];
export let timesDense: DenseRoutines['timesDense'];
export let timesSparse: DenseRoutines['timesSparse'];

/** Shared, although one thread has it: views of a shared memory survive its growth. */
function load(): NonNullable<typeof memory> {
  try {
    const own = new WebAssembly.Memory({ initial: 1, maximum: MOST_PAGES, shared: true });
    const module = new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#dense')));
    ({ findAbove, clear, addDense, addSparse, timesDense, timesSparse } = new WebAssembly.Instance(module, {
      env: { memory: own },
    }).exports);
    return own;
  } catch (error) {
    throw withLimitAdvice(error);
  }
}

const spare = new Map<number, number[]>();
let used = 0;

/** Zeroed space in the routines' memory. Sizes are rounded up to powers of two, so that released space is reused. */
export class DenseBlock {
  readonly address: number;
  private readonly size: number;
  private readonly memory = (memory ??= load());
  private released = false;

  constructor(bytes: number) {
    this.size = 2 ** Math.ceil(Math.log2(Math.max(bytes, 64)));
    this.address = spare.get(this.size)?.pop() ?? used;
    used = Math.max(used, this.address + this.size);
    const lacking = used - this.memory.buffer.byteLength;
    if (lacking > 0) this.memory.grow(Math.ceil(lacking / PAGE_BYTES));
    clear(this.address, bytes);
  }

  floats(offset: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, this.address + offset, length);
  }

  integers(offset: number, length: number): Int32Array {
    return new Int32Array(this.memory.buffer, this.address + offset, length);
  }

  release(): void {
    if (!this.released) spare.set(this.size, [...(spare.get(this.size) ?? []), this.address]);
    this.released = true;
  }
}
