/** The part of HiGHS that is used, in the shape that its WebAssembly package has. The native library is given the same. */
import type { Model } from 'highs';

export const CALLBACKS = { simplex: 1, interiorPoint: 2, betterSolution: 4, search: 6, userSolution: 9 } as const;

export interface HighsEvent {
  readonly data: {
    readonly running_time?: number;
    readonly simplex_iteration_count?: number;
    readonly ipm_iteration_count?: number;
    readonly objective_function_value?: number;
    readonly mip_dual_bound?: number;
    readonly mip_solution?: Float64Array;
  };
  setSolution?(solution: Float64Array): unknown;
}

export type HighsCallbacks = {
  readonly [Type in (typeof CALLBACKS)[keyof typeof CALLBACKS]]?: (event: HighsEvent) => undefined;
};

export type HighsOptions = Readonly<Record<string, boolean | number | string>>;

export interface Selection {
  readonly kind: 'set';
  readonly indices: number[];
}

export interface HighsMatrix {
  readonly format: 'csr';
  readonly numRows: number;
  readonly numCols: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly values: Float64Array;
}

export interface HighsData extends Record<'colCost' | 'colLower' | 'colUpper' | 'rowLower' | 'rowUpper', Float64Array> {
  readonly numCols: number;
  readonly numRows: number;
  readonly matrix: HighsMatrix;
  readonly integrality?: Int32Array;
}

/** A call that HiGHS refuses throws an error named `HighsError`. */
export interface HighsModel {
  readonly options: { set(options: HighsOptions): unknown; reset(): unknown };
  readonly info: { get(name: 'primal_solution_status' | 'basis_validity' | 'mip_dual_bound'): number | bigint };
  readonly raw: {
    getDualRay(): { readonly value?: { readonly values: Float64Array } };
    setBasis(basis: Record<'colStatus' | 'rowStatus', Int32Array>): unknown;
  };
  passModel(data: HighsData): unknown;
  changeColsCost(columns: { kind: 'range'; from: number; to: number }, cost: Float64Array): unknown;
  changeColsBounds(columns: Selection, lower: number[], upper: number[]): unknown;
  changeRowsBounds(rows: Selection, lower: number[], upper: number[]): unknown;
  changeCoefficient(row: number, column: number, value: number): unknown;
  changeObjectiveOffset(offset: number): unknown;
  clearSolver(): unknown;
  zeroAllClocks(): unknown;
  setSolution(solution: { colValue: Float64Array }): unknown;
  run(callbacks?: HighsCallbacks): { readonly modelStatus: number };
  getObjectiveValue(): number;
  getSolution(): Record<'colValue' | 'rowDual', Float64Array>;
  getBasis(): Record<'colStatus' | 'rowStatus', Int32Array>;
  dispose(): void;
}

export interface Highs<Made extends HighsModel = HighsModel> {
  createModel(): Made;
}

export type EmbeddedHighs = Highs<Model>;
