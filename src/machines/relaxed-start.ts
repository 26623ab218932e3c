import { setup } from 'xstate';
import { RelaxedStart } from '../algorithms/methods/dual/relaxed-start.js';
import { Run } from '../algorithms/methods/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { absorbing, ANY_STATE, type MethodContext } from './shared.js';

export interface Context extends MethodContext {
  readonly start: RelaxedStart;
}

/** Gives a tree with integers a bound and a policy before its bundles' first MIPs. */
export const relaxedStartMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    priced: ({ context }) => context.start.isPriced,
    hasTriedPolicy: ({ context }) => context.start.hasTriedPolicy,
  },
  actions: {
    absorbReplies: absorbing<Context>(({ start }, reply) => start.absorb(reply)),
    priceRelaxations: ({ context }) => context.start.price(),
    offerBoundAndMean: ({ context }) => context.start.offer(),
    report: ({ context }) => context.run.ledger.reportIfChanged(),
  },
}).createMachine({
  id: 'relaxedStart',
  context: ({ input: run }) => ({ run, start: new RelaxedStart(run) }),
  initial: 'idle',
  on: { ...ANY_STATE, replies: { actions: 'absorbReplies' } },
  always: { guard: 'concluded', target: '.done' },
  states: {
    idle: { on: { start: 'solvingRelaxations' } },
    solvingRelaxations: { entry: 'priceRelaxations', always: { guard: 'priced', target: 'diving' } },
    diving: { entry: 'offerBoundAndMean', always: { guard: 'hasTriedPolicy', actions: 'report', target: 'done' } },
    done: { type: 'final' },
  },
});
