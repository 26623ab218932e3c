import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { parseSmps, readSmps } from '../../src/io/smps/read.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';

export const FARMER_OPTIMUM = -108390;
export const farmer = () => readSmps('examples/farmer');

export function parse(core, time, stoch, options = {}) {
  return parseSmps(
    { file: 'p.cor', text: core },
    { file: 'p.tim', text: time },
    { file: 'p.sto', text: stoch },
    options,
  );
}

/** Solves on two hosts in this thread, which is quick to start. `seen` gets every progress report, and `settings` overrule the plan's.
 * It makes no further attempt, which would hide a method's faults. */
export async function solveHere(problem, options = {}, seen = [], { retries = false, ...settings } = {}) {
  const planned = await prepare(problem, options);
  const setup = { ...planned, settings: { ...planned.settings, ...settings } };
  const progress = { next: (report) => seen.push(report), error() {}, complete() {} };
  const connect = async (own) => memoryTransport(own, 2);
  return drive({
    state: new RunState(setup),
    transport: await connect(setup),
    connect: retries ? connect : undefined,
    options,
    progress,
  });
}

export const solveWithRetries = (problem, options = {}, seen = []) =>
  solveHere(problem, options, seen, { retries: true });

export function expectNear(actual, expected, tolerance = 1e-5) {
  expect(actual).toBeTypeOf('number');
  expect(Math.abs(actual - expected), `${actual} against ${expected}`).toBeLessThanOrEqual(
    tolerance * Math.max(1, Math.abs(expected)),
  );
}

export function expectOptimal(result, optimum, tolerance = 1e-5) {
  expect(result.status, result.message).toBe('optimal');
  expectNear(result.objective, optimum, tolerance);
}

/** No bound may pass the optimum, and no objective may beat it. */
export function expectValidBounds(reports, optimum, sense = 'minimize') {
  const sign = sense === 'maximize' ? -1 : 1;
  const slack = 2e-6 * Math.max(1, Math.abs(optimum));
  expect(reports.length).toBeGreaterThan(0);
  for (const { bound, objective } of reports) {
    if (bound !== null) expect(sign * bound).toBeLessThanOrEqual(sign * optimum + slack);
    if (objective !== null) expect(sign * objective).toBeGreaterThanOrEqual(sign * optimum - slack);
  }
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hedgerow-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
