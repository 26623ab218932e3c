import type { Box } from '../../contracts/fields.js';
import { groupsOfBatch } from '../../contracts/layout.js';
import type { Column } from '../../contracts/scenario-tasks.js';
import type { Reply } from '../../contracts/tasks.js';
import { askBundles } from '../dual/pricing.js';
import type { Run } from '../run.js';
import type { Iterate } from './iterate.js';

type Asked = Pick<Iterate, 'multipliers' | 'consensus' | 'penalties'> & { readonly request: number };

/** A batch that is this many requests behind is waited for. */
const MOST_DELAY = 10;

/** Keeps the batches busy with proximal subproblems. Each is asked again, about the newest point, once it is free. */
export class ProximalRounds {
  /** Whether some bundle has had no solution in the box since the last ask. */
  boxIsInfeasible = false;
  private readonly busy = new Map<number, Asked>();
  /** The last requests. */
  private recent: number[] = [];

  constructor(
    private readonly run: Run,
    private readonly iterate: Iterate,
    private readonly onColumn: (bundle: number, column: Column) => void,
  ) {}

  get hasQuorum(): boolean {
    const { batches, settings } = this.run;
    return batches.length - this.busy.size >= settings.quorum * batches.length && !this.isOverdue;
  }

  /** The convergence proof needs a limit on how old an answer may be. */
  private get isOverdue(): boolean {
    const oldest = this.busy.values().next().value;
    return oldest !== undefined && this.recent.length === MOST_DELAY && oldest.request < this.recent[0];
  }

  ask(box: Box, relativeGap: number): void {
    const { run, busy } = this;
    const { multipliers, consensus, penalties } = this.iterate;
    const free = run.batches.filter((batch) => !busy.has(batch));
    const wanted = new Uint8Array(run.settings.layout.groups);
    for (const batch of free) wanted.fill(1, ...groupsOfBatch(run.settings.layout, batch));
    const request = askBundles(run, (bundle) => wanted[bundle] === 1, multipliers, {
      box,
      cuts: [],
      relativeGap,
      proximal: { center: consensus, penalties },
    });
    for (const batch of free) busy.set(batch, { request, multipliers, consensus, penalties });
    this.recent = [...this.recent.slice(1 - MOST_DELAY), request];
    this.boxIsInfeasible = false;
  }

  absorb({ request, batch, answer }: Reply): void {
    const asked = this.busy.get(batch);
    if (asked?.request !== request || answer.kind !== 'bundles') return;
    this.busy.delete(batch);
    const { solutions, supports } = this.iterate;
    const { width, places } = this.run.shared.sharing;
    for (const { bundle, columns, timedOut } of answer.solutions) {
      const column = columns.find(({ ray }) => !ray);
      if (column) this.onColumn(bundle, column);
      else if (timedOut) this.run.budget.noteTimeout(request);
      else this.boxIsInfeasible = true;
      column?.point.forEach((value, j) => {
        const k = bundle * width + j;
        solutions[k] = value;
        supports[k] = asked.multipliers[k] + asked.penalties[places[k]] * (value - asked.consensus[places[k]]);
      });
    }
  }

  cancel(): void {
    for (const request of new Set([...this.busy.values()].map((asked) => asked.request))) {
      this.run.outbox.send({ type: 'cancel', request });
    }
    this.busy.clear();
  }
}
