import { and, not, setup } from 'xstate';
import { CutExchange } from '../algorithms/benders/cut-exchange.js';
import { CutTree } from '../algorithms/benders/cut-tree.js';
import { Relaxation } from '../algorithms/benders/relaxation.js';
import type { Run } from '../algorithms/shared/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { ANY_STATE, solutionOf, type MethodContext } from './shared.js';

interface Context extends MethodContext {
  readonly exchange: CutExchange;
  readonly relaxation: Relaxation;
  readonly tree: CutTree;
}

function createContext(run: Run): Context {
  const exchange = new CutExchange(run);
  const relaxation = new Relaxation(run, exchange);
  const tree = new CutTree(run, exchange);
  return {
    run,
    exchange,
    relaxation,
    tree,
    absorb(reply) {
      tree.absorb(reply);
      const ended = exchange.absorb(reply);
      if (ended) (tree.planted ? tree : relaxation).settle(ended);
    },
  };
}

/** The L-shaped method, synchronous or not: cutting planes on the relaxation, then a tree if there are integers. */
export const bendersMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    startIsGiven: ({ context }) => context.run.settings.start !== undefined,
    hasIntegers: ({ context }) => !context.relaxation.continuous,
    onSample: ({ context }) => context.relaxation.onSample,
    solved: ({ context }) => context.relaxation.solved,
    hasTrial: ({ context }) => context.relaxation.hasTrial,
    masterIsUnbounded: ({ context }) => context.relaxation.shouldProbeRay,
    trialIsOut: ({ context }) => context.relaxation.trialIsOut,
    regionIsSpent: ({ context }) => context.relaxation.regionIsSpent,
    canEstimate: ({ context }) => context.relaxation.canEstimate,
    estimateRejectsTrial: ({ context }) => context.relaxation.estimateRejectsTrial,
    hasQuorum: ({ context }) => context.relaxation.hasQuorum,
    hasNewCuts: ({ context }) => context.exchange.hasNewCuts,
    passHasEnded: ({ context }) => context.exchange.latest?.ending !== undefined,
    hasNode: ({ context }) => context.tree.hasNode,
    nodeIsIntegral: ({ context }) => context.tree.hasTrial,
    nodeCanBeEstimated: ({ context }) => context.exchange.canEstimate,
    estimateRejectsNode: ({ context }) => context.tree.estimateRejectsTrial,
    hasSurvivingPoint: ({ context }) => context.tree.hasPoint,
    pointIsPriced: ({ context }) => context.tree.pointIsPriced,
  },
  actions: {
    askExpectedValue: ({ context }) => context.run.outbox.askMaster({ kind: 'expected-value' }),
    startAtGivenPoint: ({ context }) => context.relaxation.startAt(context.run.settings.start),
    startAtSolution: ({ context, event }) => context.relaxation.startAt(solutionOf(event, 'whole').point),
    askMaster: ({ context }) => context.relaxation.askMaster(),
    absorbMaster: ({ context, event }) => context.relaxation.absorbMaster(solutionOf(event, 'benders')),
    enlargeSample: ({ context }) => context.relaxation.enlargeSample(),
    widenRegion: ({ context }) => context.relaxation.widen(),
    estimate: ({ context }) => context.relaxation.estimate(),
    evaluate: ({ context }) => context.relaxation.evaluate(),
    probeRay: ({ context }) => context.relaxation.probeRay(),
    concludeStalled: ({ context }) => context.run.ledger.concludeStalled(),
    plantTree: ({ context }) => context.tree.plant(context.relaxation.bound),
    selectNode: ({ context }) => context.tree.select(),
    askNode: ({ context }) => context.tree.askMaster(),
    pruneOrBranch: ({ context, event }) => context.tree.absorbMaster(solutionOf(event, 'benders')),
    estimateNode: ({ context }) => context.tree.estimate(),
    evaluateNode: ({ context }) => context.tree.evaluate(),
    solveScenarioMips: ({ context }) => context.tree.solveScenarioMips(),
    closePoint: ({ context }) => context.tree.closePoint(),
    offerBestPoint: ({ context: { run, tree, relaxation } }) => {
      const point = tree.bestPoint?.point ?? relaxation.center;
      if (point && run.search.idle) run.search.offer(point, 'best so far');
    },
    concludeTree: ({ context }) => context.tree.conclude(),
  },
}).createMachine({
  id: 'benders',
  context: ({ input }) => createContext(input),
  initial: 'idle',
  on: { ...ANY_STATE, 'decision-due': { actions: 'offerBestPoint' } },
  states: {
    idle: {
      on: {
        start: [
          { guard: 'startIsGiven', actions: 'startAtGivenPoint', target: 'relaxation' },
          { target: 'solvingExpectedValue' },
        ],
      },
    },
    solvingExpectedValue: {
      entry: 'askExpectedValue',
      on: { solution: { actions: 'startAtSolution', target: 'relaxation' } },
    },
    relaxation: {
      initial: 'starting',
      states: {
        starting: { always: [{ guard: 'hasTrial', target: 'evaluating' }, { target: 'solvingMaster' }] },
        solvingMaster: { entry: 'askMaster', on: { solution: { actions: 'absorbMaster', target: 'choosing' } } },
        choosing: {
          always: [
            { guard: 'concluded', target: '#benders.done' },
            { guard: and(['solved', 'onSample']), actions: 'enlargeSample', target: 'starting' },
            { guard: and(['solved', 'hasIntegers']), target: '#benders.branchAndCut' },
            { guard: 'solved', actions: 'concludeStalled', target: '#benders.done' },
            { guard: 'masterIsUnbounded', target: 'probingRay' },
            { guard: 'regionIsSpent', actions: 'widenRegion', target: 'solvingMaster' },
            { guard: 'trialIsOut', target: 'awaitingLateCuts' },
            { guard: 'canEstimate', target: 'estimating' },
            { target: 'evaluating' },
          ],
        },
        estimating: {
          entry: 'estimate',
          always: [
            { guard: and(['hasQuorum', 'estimateRejectsTrial']), target: 'solvingMaster' },
            { guard: 'hasQuorum', target: 'evaluating' },
          ],
        },
        evaluating: {
          entry: 'evaluate',
          always: { guard: and(['hasQuorum', not('concluded')]), target: 'solvingMaster' },
        },
        probingRay: {
          entry: 'probeRay',
          always: { guard: and(['passHasEnded', not('concluded')]), target: 'solvingMaster' },
        },
        awaitingLateCuts: {
          always: [
            { guard: 'hasNewCuts', target: 'solvingMaster' },
            { guard: not('trialIsOut'), target: 'solvingMaster' },
          ],
        },
      },
    },
    branchAndCut: {
      entry: 'plantTree',
      initial: 'selecting',
      states: {
        selecting: {
          entry: 'selectNode',
          always: [
            { guard: 'concluded', target: '#benders.done' },
            { guard: 'hasSurvivingPoint', target: 'solvingScenarioMips' },
            { guard: 'hasNode', target: 'solvingNode' },
            { actions: 'concludeTree', target: '#benders.done' },
          ],
        },
        solvingNode: { entry: 'askNode', on: { solution: { actions: 'pruneOrBranch', target: 'choosing' } } },
        choosing: {
          always: [
            { guard: not('nodeIsIntegral'), target: 'selecting' },
            { guard: 'nodeCanBeEstimated', target: 'estimating' },
            { target: 'evaluating' },
          ],
        },
        estimating: {
          entry: 'estimateNode',
          always: [
            { guard: and(['passHasEnded', 'estimateRejectsNode']), target: 'selecting' },
            { guard: 'passHasEnded', target: 'evaluating' },
          ],
        },
        evaluating: { entry: 'evaluateNode', always: { guard: 'passHasEnded', target: 'selecting' } },
        solvingScenarioMips: {
          entry: 'solveScenarioMips',
          always: { guard: 'pointIsPriced', actions: 'closePoint', target: 'selecting' },
        },
      },
    },
    done: { type: 'final' },
  },
  always: { guard: 'concluded', target: '.done' },
});
