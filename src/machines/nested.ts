import { and, not, setup } from 'xstate';
import { Nested } from '../algorithms/nested/nested.js';
import { Run } from '../algorithms/shared/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { absorbing, ANY_STATE, solutionOf, type MethodContext } from './shared.js';
export interface Context extends MethodContext {
  readonly nested: Nested;
}

/** Nested Benders, synchronous or not: the master decides the top of the tree, and passes go down from there and back. */
export const nestedMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    hasStalled: ({ context }) => context.nested.hasStalled,
    masterIsUnbounded: ({ context }) => context.nested.masterIsUnbounded,
    hasQuorum: ({ context }) => context.nested.hasQuorum,
  },
  actions: {
    absorbReplies: absorbing<Context>(({ nested }, reply) => nested.absorb(reply)),
    askMaster: ({ context }) => context.nested.askMaster(),
    absorbMaster: ({ context, event }) => context.nested.absorbMaster(solutionOf(event, 'top')),
    sweep: ({ context }) => context.nested.sweep(),
    concludeStalled: ({ context }) => context.run.ledger.concludeStalled(),
  },
}).createMachine({
  id: 'nested',
  context: ({ input: run }) => ({ run, nested: new Nested(run) }),
  initial: 'idle',
  on: { ...ANY_STATE, replies: { actions: 'absorbReplies' } },
  always: { guard: 'concluded', target: '.done' },
  states: {
    idle: { on: { start: 'solvingMaster' } },
    solvingMaster: { entry: 'askMaster', on: { solution: { actions: 'absorbMaster', target: 'checkingGap' } } },
    checkingGap: {
      always: [
        { guard: 'concluded', target: 'done' },
        { guard: 'hasStalled', actions: 'concludeStalled', target: 'done' },
        { guard: 'masterIsUnbounded', target: 'probingRay' },
        { target: 'passingForwardAndBack' },
      ],
    },
    probingRay: { entry: 'sweep', always: { guard: and(['hasQuorum', not('concluded')]), target: 'solvingMaster' } },
    passingForwardAndBack: {
      entry: 'sweep',
      always: { guard: and(['hasQuorum', not('concluded')]), target: 'solvingMaster' },
    },
    done: { type: 'final' },
  },
});
