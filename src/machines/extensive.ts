import { setup } from 'xstate';
import type { WholeSolution } from '../algorithms/messages/queries.js';
import type { Run } from '../algorithms/shared/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { absorbing, ANY_STATE, solutionOf, type MethodContext } from './shared.js';

function absorbSolution(run: Run, { objective, bound, point, final }: WholeSolution): void {
  const { ledger } = run;
  if (bound === Infinity) return run.concludeInfeasible();
  if (objective === -Infinity) return ledger.conclude('unbounded', 'the objective improves without limit');
  if (point) ledger.offerDecision(run.asDecision(point) ?? point, objective, 'HiGHS');
  ledger.offerBound(bound);
  if (final) {
    ledger.concludeStalled();
    ledger.endIteration();
  } else ledger.report();
}

/** The extensive form: one question to the master, which sends news while a mixed-integer solve goes on. */
export const extensiveMachine = setup({
  types: {} as { context: MethodContext; events: RunEvent; input: Run },
  actions: {
    askMaster: ({ context: { run } }) => {
      const { nonanticipativity, lpAlgorithm: algorithm = 'choose', gap, valueAtRisk } = run.settings;
      run.outbox.askMaster({ kind: 'extensive', nonanticipativity, algorithm, gap, valueAtRisk });
      run.ledger.report();
    },
    absorbSolution: ({ context, event }) => absorbSolution(context.run, solutionOf(event, 'whole')),
  },
}).createMachine({
  id: 'extensive',
  context: ({ input: run }) => ({ run }),
  initial: 'idle',
  on: { ...ANY_STATE, replies: { actions: absorbing(() => {}) } },
  always: { guard: ({ context }) => context.run.ledger.verdict !== undefined, target: '.done' },
  states: {
    idle: { on: { start: 'solving' } },
    solving: { entry: 'askMaster', on: { solution: { actions: 'absorbSolution' } } },
    done: { type: 'final' },
  },
});
