import { and, not, setup } from 'xstate';
import { DualTree } from '../algorithms/methods/dual/dual-tree.js';
import type { Run } from '../algorithms/methods/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { absorbing, ANY_STATE, solutionOf, type MethodContext } from './shared.js';

export interface Context extends MethodContext {
  readonly tree: DualTree;
}

export interface DualInput {
  readonly run: Run;
  /** Multipliers to start from, such as hedging's weights. */
  readonly multipliers?: Float64Array;
}

/** Dual decomposition, synchronous or not: at each node of a tree, price the bundles and move the multipliers. */
export const dualMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: DualInput },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    mustRestart: ({ context }) => context.tree.mustRestart,
    hasNode: ({ context }) => context.tree.dual !== undefined,
    hasQuorum: ({ context }) => context.tree.dual?.hasQuorum ?? true,
    hasOpenPricings: ({ context }) => context.tree.dual?.hasOpenPricings ?? false,
    nodeIsPruned: ({ context }) => context.tree.dual?.isPruned ?? true,
    everyBundleHasPoint: ({ context }) => context.tree.dual?.node.pool.complete ?? true,
    needsMaster: ({ context }) => context.tree.dual?.needsMaster ?? false,
    nodeIsSpent: ({ context }) => context.tree.nodeIsSpent,
    canBranch: ({ context }) => context.tree.canBranch,
    canLengthenStride: ({ context }) => !context.tree.givesUp && (context.tree.dual?.canLengthenStride ?? false),
    heuristicsAreIdle: ({ context }) => context.run.search.idle,
  },
  actions: {
    absorbReplies: absorbing<Context>(({ tree }, reply) => tree.absorb(reply)),
    selectNode: ({ context }) => context.tree.select(),
    restartWithoutCosts: ({ context }) => context.tree.restart(),
    priceBundles: ({ context }) => context.tree.price(),
    endIteration: ({ context }) => context.tree.endIteration(),
    askMaster: ({ context }) => context.tree.askMaster(),
    absorbMaster: ({ context, event }) => context.tree.dual?.absorbMaster(solutionOf(event, 'dual')),
    stepWithoutMaster: ({ context }) => context.tree.dual?.stepWithoutMaster(),
    offerCandidates: ({ context }) => context.tree.offerCandidates(),
    lengthenStride: ({ context }) => context.tree.dual?.lengthenStride(),
    branch: ({ context }) => context.tree.branch(),
    closeNode: ({ context }) => context.tree.close(),
    conclude: ({ context }) => context.tree.conclude(),
  },
}).createMachine({
  id: 'dual',
  context: ({ input: { run, multipliers } }) => ({ run, tree: new DualTree(run, multipliers) }),
  initial: 'idle',
  on: { ...ANY_STATE, replies: { actions: 'absorbReplies' } },
  always: { guard: 'concluded', target: '.done' },
  states: {
    idle: { on: { start: 'selecting' } },
    selecting: {
      entry: 'selectNode',
      always: [
        { guard: 'concluded', target: 'done' },
        { guard: 'hasNode', target: 'pricing' },
        { target: 'finishingHeuristics' },
      ],
    },
    pricing: { entry: 'priceBundles', always: { guard: 'hasQuorum', actions: 'endIteration', target: 'bounding' } },
    bounding: {
      always: [
        { guard: 'concluded', target: 'done' },
        { guard: 'mustRestart', actions: 'restartWithoutCosts', target: 'selecting' },
        { guard: 'nodeIsPruned', actions: 'closeNode', target: 'selecting' },
        { guard: not('everyBundleHasPoint'), target: 'pricing' },
        { guard: 'needsMaster', target: 'solvingMaster' },
        { actions: ['stepWithoutMaster', 'offerCandidates'], target: 'choosing' },
      ],
    },
    solvingMaster: {
      entry: 'askMaster',
      on: { solution: { actions: ['absorbMaster', 'offerCandidates'], target: 'choosing' } },
    },
    choosing: {
      always: [
        { guard: 'mustRestart', target: 'bounding' },
        { guard: 'nodeIsPruned', target: 'bounding' },
        { guard: not('nodeIsSpent'), target: 'pricing' },
        { guard: 'hasOpenPricings', target: 'awaitingLateBundles' },
        { guard: 'canBranch', actions: 'branch', target: 'selecting' },
        { target: 'evaluatingConsensus' },
      ],
    },
    awaitingLateBundles: { always: { guard: not('hasOpenPricings'), actions: 'endIteration', target: 'bounding' } },
    /** The bundles agree, so their point should close the node. If it does not, the dual was not yet solved. */
    evaluatingConsensus: {
      always: [
        { guard: 'nodeIsPruned', target: 'bounding' },
        { guard: and(['heuristicsAreIdle', 'canLengthenStride']), actions: 'lengthenStride', target: 'pricing' },
        { guard: 'heuristicsAreIdle', actions: 'branch', target: 'selecting' },
      ],
    },
    finishingHeuristics: {
      always: [
        { guard: 'mustRestart', actions: 'restartWithoutCosts', target: 'selecting' },
        { guard: 'heuristicsAreIdle', actions: 'conclude', target: 'done' },
      ],
    },
    done: { type: 'final' },
  },
});
