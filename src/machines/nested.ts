import { and, not, or, setup } from 'xstate';
import { Nested } from '../algorithms/methods/nested/nested.js';
import { Sddp } from '../algorithms/methods/nested/sddp/sddp.js';
import { Run } from '../algorithms/methods/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { absorbing, ANY_STATE, solutionOf, type MethodContext } from './shared.js';

export interface Context extends MethodContext {
  readonly nested: Nested;
  /** Absent in nested Benders, which takes all paths from the start. */
  readonly sddp?: Sddp;
}

function createContext(run: Run): Context {
  return { run, nested: new Nested(run), sddp: run.settings.method === 'sddp' ? new Sddp(run) : undefined };
}

/**
 * Passes forward and back, synchronous or not, between solves of the master at the top. Nested Benders takes all
 * paths. SDDP samples them until its bound is flat, and then takes all if it can afford to, or else simulates.
 */
export const nestedMachine = setup({
  types: {} as { context: Context; events: RunEvent; input: Run },
  guards: {
    concluded: ({ context }) => context.run.ledger.verdict !== undefined,
    samples: ({ context: { sddp } }) => sddp !== undefined && !sddp.takesAllPaths,
    simulates: ({ context }) => context.sddp !== undefined,
    hasStalled: ({ context }) => context.nested.hasStalled,
    masterIsUnbounded: ({ context }) => context.nested.masterIsUnbounded,
    hasQuorum: ({ context }) => context.nested.hasQuorum,
    passesHaveQuorum: ({ context }) => context.sddp?.passes.hasQuorum ?? true,
    passesAreOut: ({ context: { sddp } }) => sddp !== undefined && !sddp.passes.isIdle,
    estimateIsDue: ({ context }) => context.sddp?.estimateDue !== undefined,
    onPlateau: ({ context }) => context.sddp?.isOnPlateau ?? false,
    hasNextCutFamily: ({ context }) => context.sddp?.hasNextCutFamily ?? false,
    mayTakeAllPaths: ({ context }) => context.sddp?.mayTakeAllPaths ?? false,
    wantsInnerBound: ({ context }) => context.run.settings.innerBound === true,
    wantsMargins: ({ context }) => context.sddp?.wantsMargins ?? false,
    hasAnswers: ({ context }) => !context.sddp?.isWaiting,
    isSettled: ({ context }) => context.sddp?.isSettled ?? true,
  },
  actions: {
    absorbReplies: absorbing<Context>(({ nested, sddp }, reply) => {
      nested.absorb(reply);
      sddp?.absorb(reply);
    }),
    askMaster: ({ context: { nested, sddp } }) => nested.askMaster(sddp?.passes.family),
    absorbMaster: ({ context: { nested, sddp }, event }) => {
      nested.absorbMaster(solutionOf(event, 'top'), sddp && { running: sddp.passes.runningEstimate });
      sddp?.noteBound();
    },
    sweep: ({ context: { nested, sddp } }) => nested.sweep(sddp?.passes.family),
    trySweep: ({ context: { nested, sddp } }) => nested.sweep(sddp?.passes.family, sddp?.sweepBudget),
    noteSweep: ({ context: { nested, sddp } }) => sddp?.noteSweep(!nested.wasAbandoned),
    samplePaths: ({ context }) => context.sddp?.passes.ask(),
    nextCutFamily: ({ context }) => context.sddp?.nextCutFamily(),
    simulate: ({ context }) => context.sddp?.simulate(),
    boundFromWithin: ({ context }) => context.sddp?.boundFromWithin(),
    tryMargins: ({ context }) => context.sddp?.tryMargins(),
    noteEstimateDue: ({ context: { sddp }, event }) => {
      if (sddp) sddp.estimateDue = event.type === 'estimate-due' ? event : undefined;
      sddp?.estimateSoFar();
    },
    postponeCheck: ({ context }) => context.sddp?.postpone(),
    conclude: ({ context: { run, sddp } }) => (sddp ? sddp.conclude() : run.ledger.concludeStalled()),
  },
}).createMachine({
  id: 'nested',
  context: ({ input }) => createContext(input),
  initial: 'idle',
  on: {
    ...ANY_STATE,
    // A decision is evaluated along all paths, and without any risk.
    candidate: { ...ANY_STATE.candidate, guard: not('simulates') },
    replies: { actions: 'absorbReplies' },
    'estimate-due': { actions: 'noteEstimateDue' },
  },
  always: { guard: 'concluded', target: '.done' },
  states: {
    idle: { on: { start: 'solvingMaster' } },
    solvingMaster: { entry: 'askMaster', on: { solution: { actions: 'absorbMaster', target: 'checkingGap' } } },
    checkingGap: {
      always: [
        { guard: 'concluded', target: 'done' },
        { guard: and([or(['estimateIsDue', 'onPlateau']), 'passesAreOut']), target: 'awaitingLatePasses' },
        { guard: and(['estimateIsDue', 'wantsMargins']), target: 'tryingMargins' },
        { guard: 'estimateIsDue', target: 'simulatingOnRequest' },
        { target: 'choosingPaths' },
      ],
    },
    choosingPaths: {
      always: [
        { guard: and(['samples', 'onPlateau']), target: 'onPlateau' },
        { guard: 'samples', target: 'passingAlongSamples' },
        { guard: and(['hasStalled', 'simulates']), target: 'simulating' },
        { guard: 'hasStalled', actions: 'conclude', target: 'done' },
        { guard: 'masterIsUnbounded', target: 'probingRay' },
        { target: 'passingAlongAllPaths' },
      ],
    },
    probingRay: { entry: 'sweep', always: { guard: and(['hasQuorum', not('concluded')]), target: 'solvingMaster' } },
    passingAlongAllPaths: {
      entry: 'sweep',
      always: { guard: and(['hasQuorum', not('concluded')]), target: 'solvingMaster' },
    },
    passingAlongSamples: {
      entry: 'samplePaths',
      always: { guard: and(['passesHaveQuorum', not('concluded')]), target: 'solvingMaster' },
    },
    awaitingLatePasses: { always: { guard: not(or(['passesAreOut', 'concluded'])), target: 'solvingMaster' } },
    onPlateau: {
      always: [
        { guard: 'hasNextCutFamily', actions: 'nextCutFamily', target: 'passingAlongSamples' },
        { guard: 'wantsMargins', target: 'tryingMargins' },
        { guard: 'mayTakeAllPaths', target: 'tryingAllPaths' },
        { guard: 'wantsInnerBound', target: 'boundingFromWithin' },

        { target: 'simulating' },
      ],
    },
    tryingAllPaths: {
      entry: 'trySweep',
      always: { guard: and(['hasQuorum', not('concluded')]), actions: 'noteSweep', target: 'solvingMaster' },
    },
    boundingFromWithin: {
      entry: 'boundFromWithin',
      always: { guard: and(['hasAnswers', not('concluded')]), target: 'simulating' },
    },
    tryingMargins: {
      entry: 'tryMargins',
      always: [
        { guard: and(['hasAnswers', 'estimateIsDue', not('concluded')]), target: 'simulatingOnRequest' },
        { guard: and(['hasAnswers', not('concluded')]), target: 'onPlateau' },
      ],
    },
    simulating: {
      entry: 'simulate',
      always: [
        { guard: and(['hasAnswers', 'isSettled']), actions: 'conclude', target: 'done' },
        { guard: and(['hasAnswers', not('concluded')]), actions: 'postponeCheck', target: 'passingAlongSamples' },
      ],
    },
    /** A limit is near or reached. The run goes on afterwards unless it is stopped, and so can be resumed. */
    simulatingOnRequest: {
      entry: 'simulate',
      always: { guard: and(['hasAnswers', not('concluded')]), actions: 'noteEstimateDue', target: 'choosingPaths' },
    },
    done: { type: 'final' },
  },
});
