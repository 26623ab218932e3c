import type { Solution } from '../algorithms/contracts/queries.js';
import type { Occurrence, UpMessage } from '../protocol/messages.js';
import type { Transport } from '../protocol/transport.js';
import type { Backlog } from './backlog.js';

/** What a rival that has failed, as for lack of memory, counts as having found. The run goes on without it. */
const NOTHING_FOUND: Solution = { kind: 'whole', objective: Infinity, bound: -Infinity, final: true };

/** Keeps the host of a race's extensive form in step with the backlog. */
export class RivalSeat {
  host?: string;
  /** What that host has been told. */
  private told?: Backlog['rival'];

  constructor(
    private readonly transport: Transport,
    private readonly backlog: Backlog,
  ) {}

  get needsCore(): boolean {
    return this.backlog.rival?.rests === false;
  }

  dispatch(): void {
    const { host, told, transport } = this;
    const open = this.backlog.rival;
    if (host === undefined || open === told || (!told && open?.rests)) return;
    this.told = open;
    if (!open) return transport.restart?.(host);
    const { request, query, rests, decision } = open;
    if (told)
      transport.send(host, { type: 'steer', rests, decision: decision === told.decision ? undefined : decision });
    else transport.send(host, { type: 'query', request, query: { ...query, start: decision }, steered: true });
  }

  absorb(message: UpMessage): Occurrence | undefined {
    if (message.type === 'failure') return this.giveUp();
    if (message.type !== 'solution' || message.request !== this.told?.request) return undefined;
    if ('final' in message.solution && message.solution.final) this.told = undefined;
    return message;
  }

  /** Its answer, if it owes one. */
  giveUp(): Occurrence | undefined {
    const { told } = this;
    this.told = undefined;
    return told && { type: 'solution', request: told.request, solution: NOTHING_FOUND };
  }
}
