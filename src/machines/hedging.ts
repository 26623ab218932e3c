import { and, not, setup } from 'xstate';
import { Hedging } from '../algorithms/methods/hedging/hedging.js';
import type { RunEvent } from '../protocol/messages.js';
import type { DualInput } from './dual.js';
import { absorbing, ANY_STATE, type MethodContext, solutionOf } from './shared.js';

export interface Context extends MethodContext {
  readonly hedging: Hedging;
}

/** Progressive hedging: synchronous, asynchronous or Frank-Wolfe. Its output is where dual decomposition would start. */
export const hedgingMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: DualInput; output: { multipliers?: Float64Array } },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    priced: ({ context }) => !context.hedging.isPricing,
    needsMoreTime: ({ context }) => context.hedging.needsMoreTime,
    hasQuorum: ({ context }) => context.hedging.rounds.hasQuorum,
    shouldStop: ({ context }) => context.hedging.stopReason !== undefined,
    consults: ({ context }) => context.run.settings.consults === true,
    frankWolfe: ({ context }) => context.run.settings.frankWolfe === true,
    heuristicsAreIdle: ({ context }) => context.run.search.idle,
    shouldHandOver: ({ context }) => context.hedging.shouldHandOver,
  },
  actions: {
    absorbReplies: absorbing<Context>(({ hedging }, reply) => hedging.absorb(reply)),
    priceWeights: ({ context }) => context.hedging.price(),
    priceLinearization: ({ context }) => context.hedging.priceLinearization(),
    begin: ({ context }) => context.hedging.begin(),
    endIteration: ({ context }) => context.hedging.endIteration(),
    consult: ({ context: { run, hedging } }) =>
      hedging.view && run.outbox.send({ type: 'consult', view: hedging.view }),
    applyRules: ({ context, event }) => context.hedging.applyRules(event.type === 'advice' ? event : undefined),
    solveProximal: ({ context }) => context.hedging.solveProximal(),
    updateWeights: ({ context }) => context.hedging.update(),
    askOverHulls: ({ context }) => context.hedging.askOverHulls(),
    absorbHulls: ({ context, event }) => context.hedging.absorbHulls(solutionOf(event, 'dual')),
    stopRounds: ({ context }) => context.hedging.rounds.cancel(),
    conclude: ({ context }) => context.run.ledger.conclude('converged', context.hedging.stopReason ?? ''),
  },
}).createMachine({
  id: 'hedging',
  context: ({ input: { run, multipliers } }) => ({ run, hedging: new Hedging(run, multipliers) }),
  output: ({ context }) => ({ multipliers: context.hedging.bestMultipliers }),
  initial: 'idle',
  on: { ...ANY_STATE, replies: { actions: 'absorbReplies' } },
  always: { guard: 'concluded', target: '.done' },
  states: {
    idle: { on: { start: 'solvingApart' } },
    solvingApart: {
      entry: 'priceWeights',
      always: [
        { guard: and(['priced', 'needsMoreTime']), target: 'solvingApart', reenter: true },
        { guard: 'priced', actions: 'begin', target: 'reviewing' },
      ],
    },
    reviewing: {
      entry: 'endIteration',
      always: [
        { guard: 'concluded', target: 'done' },
        { guard: 'shouldStop', target: 'finishing' },
        { guard: 'consults', target: 'consulting' },
        { actions: 'applyRules', target: 'stepping' },
      ],
    },
    consulting: {
      entry: 'consult',
      on: { advice: { actions: 'applyRules', target: 'stepping' }, resumed: { actions: 'consult' } },
    },
    stepping: { always: [{ guard: 'frankWolfe', target: 'findingVertices' }, { target: 'solvingProximal' }] },
    solvingProximal: {
      entry: 'solveProximal',
      always: { guard: 'hasQuorum', actions: 'updateWeights', target: 'reviewing' },
    },
    findingVertices: {
      entry: 'priceLinearization',
      always: { guard: and(['priced', not('concluded')]), target: 'solvingOverHulls' },
    },
    solvingOverHulls: { entry: 'askOverHulls', on: { solution: { actions: 'absorbHulls', target: 'reviewing' } } },
    /** One last bound, and the rest of the local search. */
    finishing: {
      entry: ['stopRounds', 'priceWeights'],
      always: [
        { guard: and(['priced', 'shouldHandOver']), target: 'done' },
        { guard: and(['priced', 'heuristicsAreIdle']), actions: 'conclude', target: 'done' },
      ],
    },
    done: { type: 'final' },
  },
});
