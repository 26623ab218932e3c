import type { Backend } from './backend.js';
import type { HighsCallbacks, HighsData, HighsEvent, HighsModel, HighsOptions, Selection } from './highs-model.js';
import { highsBackend } from './highs-session.js';
import { openLibhighs, type Libhighs, type NativeCallback, type Pointer } from './libhighs.js';

const REFUSED = -1;
const BY_ROWS = 2;
const MINIMIZE = 1;
const WHOLE_OPTION = 1;

/** HiGHS as a shared library, which is quicker than in WebAssembly and has no limit on its memory. */
export async function loadNative(file: string): Promise<Backend> {
  const library = await openLibhighs(file);
  return highsBackend({ createModel: () => new NativeModel(library) });
}

function accepted(status: number, what: string): void {
  if (status === REFUSED) throw Object.assign(new Error(`HiGHS has refused ${what}`), { name: 'HighsError' });
}

/** What a callback is told. Each figure is fetched only when it is read, since most calls need none. */
function eventOf(library: Libhighs, out: Pointer, into: Pointer, columns: number): HighsEvent {
  const { calls } = library;
  const fetch = (name: keyof HighsEvent['data']): number | Float64Array => {
    const item = calls.getCallbackItem(out, name);
    if (name === 'mip_solution') return library.readDoubles(item, columns);
    return library.read(item, name.endsWith('_count') ? 'int' : 'double');
  };
  return {
    data: new Proxy({}, { get: (_, name: keyof HighsEvent['data']) => fetch(name) }),
    setSolution: (solution) => calls.setCallbackSolution(into, columns, solution),
  };
}

class NativeModel implements HighsModel {
  private readonly calls: Libhighs['calls'];
  private readonly handle: Pointer;
  private shape = { rows: 0, columns: 0 };

  constructor(private readonly library: Libhighs) {
    this.calls = library.calls;
    this.handle = this.calls.create();
    this.options.reset();
  }

  readonly options = {
    set: (options: HighsOptions): void => {
      for (const [name, value] of Object.entries(options)) this.setOption(name, value);
    },
    /** Each host has one core. */
    reset: (): void => {
      this.calls.resetOptions(this.handle);
      this.options.set({ output_flag: false, threads: 1 });
    },
  };

  readonly info: HighsModel['info'] = {
    get: (name) => {
      const isReal = name === 'mip_dual_bound';
      const value = isReal ? Float64Array.of(NaN) : Int32Array.of(0);
      this.calls[isReal ? 'getDoubleInfo' : 'getIntInfo'](this.handle, name, value);
      return value[0];
    },
  };

  readonly raw: HighsModel['raw'] = {
    getDualRay: () => {
      const [found, values] = [new Int32Array(1), new Float64Array(this.shape.rows)];
      const status = this.calls.getDualRay(this.handle, found, values);
      return status !== REFUSED && found[0] ? { value: { values } } : {};
    },
    setBasis: ({ colStatus, rowStatus }) => this.calls.setBasis(this.handle, colStatus, rowStatus),
  };

  passModel(data: HighsData): void {
    const { numCols: columns, numRows: rows, matrix } = data;
    this.shape = { rows, columns };
    const sizes = [columns, rows, matrix.starts[rows]];
    const vectors = [data.colCost, data.colLower, data.colUpper, data.rowLower, data.rowUpper];
    const entries = [matrix.starts, matrix.indices, matrix.values];
    accepted(
      this.calls.passMip(this.handle, ...sizes, BY_ROWS, MINIMIZE, 0, ...vectors, ...entries, data.integrality ?? null),
      'a model',
    );
  }

  changeColsCost({ from, to }: { from: number; to: number }, cost: Float64Array): void {
    accepted(this.calls.changeCosts(this.handle, from, to, cost), 'a cost');
  }

  changeColsBounds(columns: Selection, lower: number[], upper: number[]): void {
    this.changeBounds('changeColumnBounds', columns, lower, upper);
  }

  changeRowsBounds(rows: Selection, lower: number[], upper: number[]): void {
    this.changeBounds('changeRowBounds', rows, lower, upper);
  }

  changeCoefficient(row: number, column: number, value: number): void {
    accepted(this.calls.changeCoefficient(this.handle, row, column, value), 'a coefficient');
  }

  changeObjectiveOffset(offset: number): void {
    accepted(this.calls.changeOffset(this.handle, offset), 'a constant');
  }

  clearSolver(): void {
    this.calls.clearSolver(this.handle);
  }

  zeroAllClocks(): void {
    this.calls.zeroAllClocks(this.handle);
  }

  setSolution({ colValue }: { colValue: Float64Array }): void {
    this.calls.setSolution(this.handle, colValue, null, null, null);
  }

  run(callbacks?: HighsCallbacks): { modelStatus: number } {
    accepted(callbacks ? this.runWith(callbacks) : this.calls.run(this.handle), 'to solve');
    return { modelStatus: this.calls.getModelStatus(this.handle) };
  }

  getObjectiveValue(): number {
    return this.calls.getObjective(this.handle);
  }

  getSolution(): Record<'colValue' | 'rowDual', Float64Array> {
    const [colValue, rowDual] = [new Float64Array(this.shape.columns), new Float64Array(this.shape.rows)];
    this.calls.getSolution(this.handle, colValue, null, null, rowDual);
    return { colValue, rowDual };
  }

  getBasis(): Record<'colStatus' | 'rowStatus', Int32Array> {
    const [colStatus, rowStatus] = [new Int32Array(this.shape.columns), new Int32Array(this.shape.rows)];
    this.calls.getBasis(this.handle, colStatus, rowStatus);
    return { colStatus, rowStatus };
  }

  dispose(): void {
    this.calls.destroy(this.handle);
  }

  private setOption(name: string, value: HighsOptions[string]): void {
    const { calls, handle } = this;
    const type = new Int32Array(1);
    // One that an older version lacks only tunes it.
    if (calls.getOptionType(handle, name, type) === REFUSED) return;
    const numeric = type[0] === WHOLE_OPTION ? calls.setIntOption : calls.setDoubleOption;
    const set =
      typeof value === 'string' ? calls.setStringOption : typeof value === 'number' ? numeric : calls.setBoolOption;
    accepted(set(handle, name, typeof value === 'boolean' ? Number(value) : value), `the option ${name}`);
  }

  private changeBounds(
    call: 'changeColumnBounds' | 'changeRowBounds',
    { indices }: Selection,
    ...sides: number[][]
  ): void {
    const [lower, upper] = sides.map((side) => Float64Array.from(side));
    accepted(this.calls[call](this.handle, indices.length, Int32Array.from(indices), lower, upper), 'a bound');
  }

  private runWith(callbacks: HighsCallbacks): number {
    const { calls, handle, library, shape } = this;
    const types = Object.keys(callbacks).map(Number);
    const dispatch: NativeCallback = (type, _, out, into) =>
      callbacks[type as keyof HighsCallbacks]?.(eventOf(library, out, into, shape.columns));
    return library.lending(dispatch, (pointer) => {
      calls.setCallback(handle, pointer, null);
      for (const type of types) calls.startCallback(handle, type);
      try {
        return calls.run(handle);
      } finally {
        for (const type of types) calls.stopCallback(handle, type);
        calls.setCallback(handle, null, null);
      }
    });
  }
}
