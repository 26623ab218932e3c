/** The whole public API. */
export { InputError } from './model/errors.js';
export type { HedgingView, Plugin, RunView } from './algorithms/plugins.js';
export type { Problem } from './model/problem.js';
export { inspect, type Summary } from './model/summary.js';
export { readSmps, type ReadOptions } from './io/smps/read.js';
export { solve } from './io/run/solve.js';
export { replay, type ReplayOptions } from './io/run/replay.js';
export type { Solving } from './io/run/drive.js';
export type { SolveOptions } from './io/run/options.js';
export { SolveError, type Progress, type Result } from './io/run/result.js';
