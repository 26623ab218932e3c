/** HiGHS's C interface, through koffi. Arrays are passed as they are, so its integers must have 32 bits. */
import type * as Koffi from 'koffi';
import { InputError, messageOf } from '../../model/errors.js';

/** The first version that takes a solution during a search. */
const OLDEST = { major: 1, minor: 11 };
/** HiGHS's presolve and its heuristics recurse deeply. */
const STACK_BYTES = 16 * 2 ** 20;

const SIGNATURES = {
  create: 'void* Highs_create()',
  destroy: 'void Highs_destroy(void*)',
  getOptionType: 'int Highs_getOptionType(void*, const char*, void*)',
  setBoolOption: 'int Highs_setBoolOptionValue(void*, const char*, int)',
  setIntOption: 'int Highs_setIntOptionValue(void*, const char*, int)',
  setDoubleOption: 'int Highs_setDoubleOptionValue(void*, const char*, double)',
  setStringOption: 'int Highs_setStringOptionValue(void*, const char*, const char*)',
  resetOptions: 'int Highs_resetOptions(void*)',
  getIntInfo: 'int Highs_getIntInfoValue(void*, const char*, void*)',
  getDoubleInfo: 'int Highs_getDoubleInfoValue(void*, const char*, void*)',
  passMip: `int Highs_passMip(void*, int, int, int, int, int, double${', void*'.repeat(9)})`,
  changeCosts: 'int Highs_changeColsCostByRange(void*, int, int, void*)',
  changeColumnBounds: 'int Highs_changeColsBoundsBySet(void*, int, void*, void*, void*)',
  changeRowBounds: 'int Highs_changeRowsBoundsBySet(void*, int, void*, void*, void*)',
  changeCoefficient: 'int Highs_changeCoeff(void*, int, int, double)',
  changeOffset: 'int Highs_changeObjectiveOffset(void*, double)',
  clearSolver: 'int Highs_clearSolver(void*)',
  zeroAllClocks: 'int Highs_zeroAllClocks(void*)',
  setSolution: 'int Highs_setSolution(void*, void*, void*, void*, void*)',
  getSolution: 'int Highs_getSolution(void*, void*, void*, void*, void*)',
  getBasis: 'int Highs_getBasis(void*, void*, void*)',
  setBasis: 'int Highs_setBasis(void*, void*, void*)',
  getDualRay: 'int Highs_getDualRay(void*, void*, void*)',
  run: 'int Highs_run(void*)',
  getModelStatus: 'int Highs_getModelStatus(void*)',
  getObjective: 'double Highs_getObjectiveValue(void*)',
  setCallback: 'int Highs_setCallback(void*, void*, void*)',
  startCallback: 'int Highs_startCallback(void*, int)',
  stopCallback: 'int Highs_stopCallback(void*, int)',
  getCallbackItem: 'void* Highs_getCallbackDataOutItem(void*, const char*)',
  setCallbackSolution: 'int Highs_setCallbackSolution(void*, int, void*)',
};

export type Pointer = bigint;
type Argument = Pointer | number | string | Int32Array | Float64Array | null;
type Call<Name extends keyof typeof SIGNATURES> = (
  ...values: Argument[]
) => Name extends 'create' | 'getCallbackItem' ? Pointer : number;

export type NativeCallback = (type: number, message: Pointer, out: Pointer, into: Pointer) => void;

export interface Libhighs {
  readonly calls: { readonly [Name in keyof typeof SIGNATURES]: Call<Name> };
  /** Lends C a function for as long as `work` takes. */
  lending<Value>(callback: NativeCallback, work: (pointer: Pointer) => Value): Value;
  read(pointer: Pointer, type: 'int' | 'double'): number;
  readDoubles(pointer: Pointer, count: number): Float64Array;
}

async function loadKoffi(): Promise<typeof Koffi> {
  try {
    return await import('koffi');
  } catch (error) {
    throw new InputError(
      `--solver native needs the optional package koffi, which cannot be loaded (${messageOf(error).split('\n')[0]}); ` +
        'get it with "npm install koffi"',
    );
  }
}

function requireSuitable(library: Koffi.LibraryHandle): void {
  const [major, minor] = ['Major', 'Minor'].map((part) => library.func(`int Highs_version${part}()`)() as number);
  if (major === OLDEST.major ? minor < OLDEST.minor : major < OLDEST.major)
    throw new Error(`it is version ${major}.${minor}, and ${OLDEST.major}.${OLDEST.minor} or later is needed`);
  if (library.func('int Highs_getSizeofHighsInt(void*)')(null) !== Int32Array.BYTES_PER_ELEMENT)
    throw new Error('it is built with 64-bit integers');
}

let isConfigured = false;

/** Throws if the file is no usable libhighs. */
export async function openLibhighs(file: string): Promise<Libhighs> {
  const koffi = await loadKoffi();
  // This can be set only before the first library is loaded.
  if (!isConfigured) koffi.config({ ...koffi.config(), sync_stack_size: STACK_BYTES });
  isConfigured = true;
  const library = koffi.load(file);
  requireSuitable(library);
  const calls = Object.entries(SIGNATURES).map(([name, signature]) => [name, library.func(signature)]);
  const callbackType = koffi.pointer(koffi.proto('void', ['int', 'void*', 'void*', 'void*', 'void*']));
  return {
    calls: Object.fromEntries(calls) as Libhighs['calls'],
    lending(callback, work) {
      const pointer = koffi.register(callback, callbackType);
      try {
        return work(pointer);
      } finally {
        koffi.unregister(pointer);
      }
    },
    read: (pointer, type) => koffi.decode(pointer, type) as number,
    readDoubles: (pointer, count) => Float64Array.from(koffi.decode(pointer, 'double', count) as ArrayLike<number>),
  };
}
