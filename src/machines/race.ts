import { setup } from 'xstate';
import { Race } from '../algorithms/methods/extensive/race.js';
import type { Run } from '../algorithms/methods/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { type MethodContext, solutionOf } from './shared.js';

export interface Context extends MethodContext {
  readonly race: Race;
}

/** The extensive form beside a decomposition. It gets a thread when the gap closes slowly, and keeps it while it earns it. */
export const raceMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    leads: ({ context }) => context.run.settings.method === 'ef',
    methodHasStalled: ({ context }) => context.run.ledger.stalled,
    isDue: ({ context }) => context.race.isDue,
    isLost: ({ context }) => context.race.isLost,
    isOver: ({ context }) => context.race.isOver,
  },
  actions: {
    notePace: ({ context }) => context.race.notePace(),
    enter: ({ context }) => context.race.enter(),
    absorb: ({ context, event }) => context.race.absorb(solutionOf(event, 'whole')),
    concludeStalled: ({ context }) => context.run.ledger.concludeStalled(),
    withdraw: ({ context }) => context.race.withdraw(),
  },
}).createMachine({
  id: 'race',
  context: ({ input: run }) => ({ run, race: new Race(run) }),
  initial: 'idle',
  on: { tick: { actions: 'notePace' } },
  states: {
    idle: { on: { start: [{ guard: 'leads', target: 'running' }, { target: 'resting' }] } },
    resting: { always: { guard: 'isDue', target: 'running' } },
    running: {
      entry: 'enter',
      on: { solution: { actions: 'absorb' } },
      always: [
        { guard: 'concluded', target: 'ended' },
        { guard: 'isOver', target: 'retired' },
        { guard: 'isLost', actions: 'withdraw', target: 'resting' },
      ],
    },
    retired: { always: { guard: 'methodHasStalled', actions: 'concludeStalled', target: 'ended' } },
    ended: { type: 'final' },
  },
});
