import { setup } from 'xstate';
import { Race } from '../algorithms/methods/extensive/race.js';
import type { Run } from '../algorithms/methods/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { type MethodContext, solutionOf } from './shared.js';

export interface Context extends MethodContext {
  readonly race: Race;
}

/** The extensive form beside a decomposition. It gets a core at once or when the gap closes slowly, and keeps it while it earns it. */
export const raceMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    startsAtOnce: ({ context }) => context.race.startsAtOnce,
    methodHasStalled: ({ context }) => context.run.ledger.stalled,
    isDue: ({ context }) => context.race.isDue,
    mustRest: ({ context }) => context.race.mustRest,
    isOver: ({ context }) => context.race.isOver,
  },
  actions: {
    notePace: ({ context }) => context.race.notePace(),
    enter: ({ context }) => context.race.enter(),
    absorb: ({ context, event }) => context.race.absorb(solutionOf(event, 'whole')),
    concludeStalled: ({ context }) => context.run.ledger.concludeStalled(),
    share: ({ context }) => context.race.share(),
    rest: ({ context }) => context.race.rest(),
  },
}).createMachine({
  id: 'race',
  context: ({ input: run }) => ({ run, race: new Race(run) }),
  initial: 'idle',
  // News may be on its way when the extensive form is told to rest.
  on: { tick: { actions: 'notePace' }, solution: { actions: 'absorb' } },
  states: {
    idle: { on: { start: [{ guard: 'startsAtOnce', target: 'running' }, { target: 'resting' }] } },
    resting: {
      always: [
        { guard: 'concluded', target: 'ended' },
        { guard: 'isOver', target: 'retired' },
        { guard: 'isDue', target: 'running' },
      ],
    },
    running: {
      entry: 'enter',
      on: { tick: { actions: ['notePace', 'share'] } },
      always: [
        { guard: 'concluded', target: 'ended' },
        { guard: 'isOver', target: 'retired' },
        { guard: 'mustRest', actions: 'rest', target: 'resting' },
      ],
    },
    retired: { always: { guard: 'methodHasStalled', actions: 'concludeStalled', target: 'ended' } },
    ended: { type: 'final' },
  },
});
