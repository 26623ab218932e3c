import { and, not, setup } from 'xstate';
import type { Run } from '../algorithms/methods/run.js';
import { TenderTree } from '../algorithms/methods/dual/tenders/tender-tree.js';
import type { RunEvent } from '../protocol/messages.js';
import { absorbing, ANY_STATE, solutionOf, type MethodContext } from './shared.js';

export interface Context extends MethodContext {
  readonly tree: TenderTree;
}

/** Branch-and-bound over the tenders. It ends without a verdict where it cannot settle the problem. */
export const tenderMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    unsuited: ({ context }) => context.tree.unsuited,
    roundIsOver: ({ context }) => context.tree.roundIsOver,
    hasOpenNodes: ({ context }) => context.tree.hasOpenNodes,
    awaitsDecision: ({ context }) => context.tree.awaitsDecision,
    heuristicsAreIdle: ({ context }) => context.run.search.idle,
  },
  actions: {
    absorbReplies: absorbing<Context>(({ tree }, reply) => tree.absorb(reply)),
    askRange: ({ context }) => context.tree.askRange(),
    plant: ({ context, event }) => context.tree.plant(solutionOf(event, 'supply')),
    startRound: ({ context }) => context.tree.startRound(),
    absorbSupplies: ({ context, event }) => context.tree.absorbSupplies(solutionOf(event, 'supply')),
    endRound: ({ context }) => context.tree.endRound(),
    splitBest: ({ context }) => context.tree.splitBest(),
  },
}).createMachine({
  id: 'tender',
  context: ({ input: run }) => ({ run, tree: new TenderTree(run) }),
  initial: 'idle',
  on: { ...ANY_STATE, replies: { actions: 'absorbReplies' } },
  always: { guard: 'concluded', target: '.done' },
  states: {
    idle: { on: { start: 'measuringCapacities' } },
    measuringCapacities: { entry: 'askRange', on: { solution: { actions: 'plant', target: 'planted' } } },
    planted: { always: [{ guard: 'unsuited', target: 'done' }, { target: 'boundingNodes' }] },
    boundingNodes: {
      entry: 'startRound',
      on: { solution: { actions: 'absorbSupplies' } },
      always: { guard: 'roundIsOver', actions: 'endRound', target: 'selecting' },
    },
    selecting: {
      always: [
        { guard: 'concluded', target: 'done' },
        { guard: 'unsuited', target: 'done' },
        { guard: and(['hasOpenNodes', not('awaitsDecision')]), actions: 'splitBest', target: 'boundingNodes' },
        { guard: 'heuristicsAreIdle', target: 'done' },
      ],
    },
    done: { type: 'final' },
  },
});
