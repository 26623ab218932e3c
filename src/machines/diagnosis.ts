import { setup } from 'xstate';
import type { Run } from '../algorithms/shared/run.js';
import type { RunEvent } from '../protocol/messages.js';
import { solutionOf } from './shared.js';

const MOST_SUSPECTS = 50;

/** Follows any method that has proved the problem infeasible or unbounded. Stopping it loses detail, not the verdict. */
export const diagnosisMachine = setup({
  types: {} as { context: { run: Run }; events: RunEvent; input: Run },
  guards: { isFinal: ({ event }) => solutionOf(event, 'diagnosis').final },
  actions: {
    askWhy: ({ context: { run } }) => {
      const status = run.ledger.verdict?.status === 'unbounded' ? 'unbounded' : 'infeasible';
      run.outbox.askMaster({ kind: 'diagnosis', status, suspects: [...run.blamed].slice(-MOST_SUSPECTS) });
    },
    explain: ({ context, event }) => {
      const { message } = solutionOf(event, 'diagnosis');
      if (message !== undefined) context.run.ledger.explain(message);
    },
  },
}).createMachine({
  id: 'diagnosis',
  context: ({ input: run }) => ({ run }),
  initial: 'diagnosing',
  states: {
    diagnosing: {
      entry: 'askWhy',
      on: {
        solution: [{ guard: 'isFinal', actions: 'explain', target: 'done' }, { actions: 'explain' }],
        stop: 'done',
      },
    },
    done: { type: 'final' },
  },
});
