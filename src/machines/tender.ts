import { and, not, setup } from 'xstate';
import { TenderTree } from '../algorithms/tender/tender-tree.js';
import type { RunEvent } from '../protocol/messages.js';
import type { DualInput } from './dual.js';
import { ANY_STATE, solutionOf, type MethodContext } from './shared.js';

interface Context extends MethodContext {
  readonly input: DualInput;
  readonly tree: TenderTree;
}

/** Branch-and-bound over the tenders. Whatever it cannot settle, it hands over to the Lagrangian tree. */
export const tenderMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: DualInput; output: DualInput },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    unsuited: ({ context }) => context.tree.unsuited,
    roundIsOver: ({ context }) => context.tree.roundIsOver,
    hasOpenNodes: ({ context }) => context.tree.hasOpenNodes,
    awaitsDecision: ({ context }) => context.tree.awaitsDecision,
    heuristicsAreIdle: ({ context }) => context.run.search.idle,
  },
  actions: {
    askRange: ({ context }) => context.tree.askRange(),
    plant: ({ context, event }) => context.tree.plant(solutionOf(event, 'supply')),
    startRound: ({ context }) => context.tree.startRound(),
    absorbSupplies: ({ context, event }) => context.tree.absorbSupplies(solutionOf(event, 'supply')),
    endRound: ({ context }) => context.tree.endRound(),
    splitBest: ({ context }) => context.tree.splitBest(),
  },
}).createMachine({
  id: 'tender',
  context: ({ input }) => {
    const tree = new TenderTree(input.run);
    return { run: input.run, input, tree, absorb: (reply) => tree.absorb(reply) };
  },
  output: ({ context }) => context.input,
  initial: 'idle',
  on: ANY_STATE,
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
