import { readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { RunState } from '../../src/actors/run-state.js';
import { InputError, replay, resume, solve } from '../../src/index.js';
import { MAGIC, readFrames } from '../../src/io/log/frames.js';
import { LogWriter } from '../../src/io/log/writer.js';
import { drive } from '../../src/run/drive.js';
import { prepare } from '../../src/run/prepare.js';
import { fileError } from '../../src/io/text-file.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { decode } from '../../src/protocol/encoding.js';
import * as solvers from '../../src/solver/solvers.js';
import { dice, seeds } from '../support/awkward.js';
import { readRecords, replayed, storedLog, writeRecords } from '../support/logs.js';
import { capacities, farms, optimumOf, servers } from '../support/problems.js';
import { expectOptimal, farmer, FARMER_OPTIMUM, scratchFolder } from '../support/run.js';
import { DEPOTS_OPTIMUM } from '../support/small-models.js';

async function loggedFarmer(options = {}) {
  const file = join(scratchFolder(), 'run.log');
  const result = await solve(await farmer(), { method: 'benders', log: file, ...options });
  const bytes = readFileSync(file);
  return { file, result, bytes, headerEnd: MAGIC.length + 12 + bytes.readUInt32LE(MAGIC.length) };
}

describe('a replay', () => {
  it.each(['ef', 'benders', 'dd', 'ph'])('of %s gives the identical result, without a solver', async (method) => {
    const { file, result } = await loggedFarmer({ method });
    const loading = vi.spyOn(solvers, 'loadSolvers');
    const notices = [];
    expect(await replay(file, { onNotice: (n) => notices.push(n) })).toEqual(result);
    expect([notices, loading.mock.calls]).toEqual([[], []]);
    loading.mockRestore();
  });

  it.each(['1', '1.ef', '1.cvar', '1.ph', '1.tender', '1.infeasible', '2', '3'])(
    'of format-%s is verified, and gives what was recorded',
    async (kind) => {
      expect(await replayed(`test/fixtures/format-${kind}.log`)).toEqual({
        result: JSON.parse(readFileSync(`test/fixtures/format-${kind}.result.json`, 'utf8')),
        notices: [],
      });
    },
  );

  it.each(['ef', 'benders', 'tree', 'dd', 'tender', 'ph', 'early'])(
    'of the unfinished format-1 log %s is verified',
    async (kind) => expect((await replayed(`test/fixtures/format-1.unfinished-${kind}.log`)).notices).toEqual([]),
  );

  it('of a later format is refused', async () => {
    const { file } = await loggedFarmer({ maxIterations: 3 });
    const [header, ...rest] = await readRecords(file);
    writeRecords(file, [{ ...header, version: 4, setup: null }, ...rest]);
    await expect(replay(file)).rejects.toThrow(/format 4.*upgrade/);
  });

  it.each(['format-1.ph', 'format-2', 'format-3'])(
    'of %s refuses a field that it does not know, wherever that is',
    async (name) => {
      const file = storedLog(name);
      const records = await readRecords(file);
      const holders = (value, path) =>
        typeof value !== 'object' || value === null || ArrayBuffer.isView(value)
          ? []
          : [
              ...(Array.isArray(value) ? [] : [[`${path} ${value.record ?? value.kind ?? value.type}`, value]]),
              ...Object.entries(value).flatMap(([key, field]) =>
                holders(field, Array.isArray(value) ? path : `${path}.${key}`),
              ),
            ];
      const places = new Map(holders(records, ''));
      expect(places.size).toBeGreaterThan(15);
      for (const [place, holder] of places) {
        holder.chance = 0.95;
        writeRecords(file, records);
        await expect(replay(file), place).rejects.toThrow(/malformed .*chance/);
        delete holder.chance;
      }
    },
  );

  it('reports a changed byte with its position, and changes nothing', async () => {
    const { file, bytes } = await loggedFarmer();
    for (const seed of seeds(150)) {
      const { int } = dice(seed);
      const at = int(MAGIC.length, bytes.length - 1);
      const damaged = Buffer.from(bytes.with(at, bytes[at] ^ int(1, 255)));
      writeFileSync(file, damaged);
      const error = await resume(file).catch((thrown) => thrown);
      expect(error, `byte ${at}`).toBeInstanceOf(InputError);
      expect(Number(error.message.match(/record at byte (\d+) is damaged/)[1])).toBeLessThanOrEqual(at);
      expect(readFileSync(file).equals(damaged)).toBe(true);
    }
  });
});

describe('a log whose checksums hold', () => {
  const leaves = (holder) =>
    Object.entries(holder).flatMap(([key, value]) => [
      [holder, key],
      ...(value && typeof value === 'object' ? leaves(value) : []),
    ]);

  it.each(['ef', 'benders', 'dd', 'ph'])(
    'gives a result or a located error after any seeded mutation of a run of %s',
    async (method) => {
      const { file, bytes } = await loggedFarmer({ method, maxIterations: method === 'ef' ? undefined : 6 });
      const payloads = [];
      for await (const frames of readFrames([bytes], file)) payloads.push(...frames.map(({ payload }) => payload));
      let refused = 0;
      for (const seed of seeds(150)) {
        const { int, pick, chance } = dice(seed);
        const records = payloads.map((payload) => decode(Uint8Array.from(payload)));
        const at = chance(0.4) ? 0 : int(0, records.length - 1);
        const [holder, key] = pick(leaves(records[at]));
        if (chance(0.2)) records.splice(at, int(0, 1), ...(chance(0.5) ? [pick(records)] : []));
        else if (ArrayBuffer.isView(holder[key])) holder[key] = holder[key].slice(1);
        else
          holder[key] = pick([
            0,
            1,
            7,
            -1,
            2 ** 31 - 1,
            NaN,
            Infinity,
            ...(ArrayBuffer.isView(holder) ? [] : ['', null, [], true]),
          ]);
        writeRecords(file, records);
        await replay(file).catch((error) => {
          expect(error, `seed ${seed}: ${error.stack}`).toBeInstanceOf(InputError);
          expect(error.message).toMatch(/run\.log: the (record at byte \d+|log has format)/);
          refused++;
        });
      }
      expect(refused).toBeGreaterThan(20);
    },
  );
});

describe('a resume', () => {
  it('reaches the optimum from a log cut at any byte after the problem', async () => {
    const { file, bytes, headerEnd } = await loggedFarmer();
    const first = Array.from({ length: 120 }, (_, k) => headerEnd + k);
    const later = Array.from(
      { length: 200 },
      (_, k) => bytes.length - Math.floor((k * (bytes.length - headerEnd)) / 200),
    );
    for (const length of [...first, ...later]) {
      writeFileSync(file, Buffer.concat([bytes.subarray(0, length), Buffer.alloc(length % 7 === 0 ? 64 : 0)]));
      const result = await resume(file);
      expectOptimal(result, FARMER_OPTIMUM);
      expect(await replayed(file)).toEqual({ result, notices: [] });
    }
    writeFileSync(file, bytes.subarray(0, headerEnd - 1));
    await expect(resume(file)).rejects.toThrow(/ends before its problem does/);
  });

  it.each([
    ['the cuts and tree of Benders', servers(8), {}],
    ['the tree of dual decomposition', capacities(12), { method: 'dd', branching: 'dantzig-wolfe' }],
    ['the weights of hedging', farms(5), { method: 'ph', plugins: [{ name: 'silent', penalty: () => undefined }] }],
  ])('goes on with %s, under new limits', async (_, problem, options) => {
    const log = join(scratchFolder(), 'run.log');
    const first = await solve(problem, { ...options, log, maxIterations: 4 });
    expect([first.status, first.iterations]).toEqual(['limit', 4]);
    expect(await replay(log)).toEqual(first);
    const second = await resume(log, { maxIterations: 2, workers: 1 });
    expect([second.iterations, second.bound >= first.bound]).toEqual([6, true]);
    const last = await resume(log);
    expectOptimal(last, await optimumOf(problem), 1e-4);
    expect(await replayed(log)).toEqual({ result: last, notices: [] });
  });

  it('finishes the stored format-3 log of a scaled problem', async () => {
    const result = await resume(storedLog('format-3.unfinished-scaled'));
    expectOptimal(result, DEPOTS_OPTIMUM);
    expect(result.firstStage).toEqual({ open0: 0, open1: 1 });
  });

  it('is refused while another holds the log, which is never overwritten', async () => {
    const { file, bytes } = await loggedFarmer({ maxIterations: 1 });
    await expect(solve(await farmer(), { log: file })).rejects.toThrow(/exists already/);
    expect(readFileSync(file).equals(bytes)).toBe(true);
    const outcomes = await Promise.allSettled([resume(file), resume(file)]);
    expect(outcomes.map(({ value, reason }) => value?.status ?? reason.message).sort()).toEqual([
      expect.stringContaining('is writing this log'),
      'optimal',
    ]);
  });
});

it('a full disk ends the run with a clear error and the best result so far', async () => {
  const setup = await prepare(await farmer(), { method: 'benders' });
  const full = { append: () => Promise.reject(fileError({ code: 'ENOSPC' }, 'run.log')), close: async () => {} };
  const running = drive({
    state: new RunState(setup),
    transport: memoryTransport(setup),
    options: {},
    log: LogWriter.begin(full, 'full', setup),
  });
  await expect(running).rejects.toMatchObject({ message: 'run.log: the disk is full', result: { method: 'benders' } });
});

describe('a lock', () => {
  async function resumedUnder(holder) {
    const { file } = await loggedFarmer({ maxIterations: 1, workers: 1 });
    writeFileSync(`${file}.lock`, holder);
    return resume(file, { workers: 1 });
  }

  it('with the id that this process has now is taken over', async () =>
    expectOptimal(await resumedUnder(`${process.pid} ${hostname()}`), FARMER_OPTIMUM));

  it.runIf(process.platform === 'linux')(
    'with the id of a process that began at another time is taken over',
    async () => expectOptimal(await resumedUnder(`${process.ppid} ${hostname()} 1`), FARMER_OPTIMUM),
  );

  it('of a living process holds', () =>
    expect(resumedUnder(`${process.ppid} ${hostname()}`)).rejects.toThrow(/is writing this log/));
});
