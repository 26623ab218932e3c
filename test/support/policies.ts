import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { RunState } from '../../src/actors/run-state.js';
import { memoryTransport } from '../../src/io/transport/memory.js';
import { buildProblem } from '../../src/model/builder.js';
import { drive } from '../../src/run/drive.js';
import { PolicyKeeper } from '../../src/run/policy-keeper.js';
import { prepare } from '../../src/run/prepare.js';
import { scratchFolder } from './run.js';

/** Buys at 1 what it stores, and later at `3 + t` what it lacks. As a maximisation, it has the opposite objective. */
export function store({ sense = 'minimize', stages = 3, demands = [2, 6], name = 'store', stock = 'stock' } = {}) {
  const sign = sense === 'minimize' ? 1 : -1;
  return buildProblem({
    name,
    sense,
    firstStage: (stage) => stage.variable(stock, { cost: sign, upper: 7 }),
    recourse(stage, before, demand, t) {
      const bought = stage.variable('bought', { cost: sign * (3 + t), upper: 50 });
      const left = stage.variable(stock, { cost: sign * 0.25, upper: 7 });
      stage.constraint('demand', before.plus(bought).minus(left).equals(demand));
      return left;
    },
    independent: Array(stages - 1).fill(demands.map((data) => ({ data }))),
  });
}

/** Trains on this thread, which is quick to start, and saves the policy. */
export async function trained(problem, options = {}) {
  const file = join(scratchFolder(), 'policy.json');
  const setup = await prepare(problem, { method: 'sddp', ...options });
  const state = new RunState(setup);
  const keeper = await PolicyKeeper.open({ policy: file });
  const result = await keeper.saveAfter(drive({ state, transport: memoryTransport(setup, 1), options }), () => state);
  return { file, result };
}

export function scratchFile(name, text) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, text);
  return file;
}
