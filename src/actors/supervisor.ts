import { filter, map, share, type Observable } from 'rxjs';
import type { Task } from '../algorithms/contracts/tasks.js';
import type { Layout } from '../algorithms/contracts/layout.js';
import { joinedCuts } from '../algorithms/contracts/node-cuts.js';
import type { CutNews, Occurrence, ReplyEnvelope, UpMessage } from '../protocol/messages.js';
import type { HostRoles, Transport, TransportEvent } from '../protocol/transport.js';
import { SolverError } from '../solver/solver.js';
import type { Backlog } from './backlog.js';
import { Durations } from './durations.js';
import { Placement, type Load } from './placement.js';
import { RivalSeat } from './rival-seat.js';
import { joinReply, Slicer } from './slices.js';

interface HostState {
  readonly roles: HostRoles;
  readonly envelopes: Map<number, Load>;
  /** How many of the backlog's node cuts there were when it joined, and how many it has been told of. */
  readonly joinedAt: number;
  told: number;
}

interface Assignment {
  readonly host: string;
  readonly request: number;
}

/** Works off the backlog on whatever hosts there are, so that the coordinator sees each answer exactly once. */
export class Supervisor {
  /** Fails if an actor throws. The first subscriber starts the hosts, which then live until the transport is closed. */
  readonly occurrences: Observable<Occurrence>;
  private readonly hosts = new Map<string, HostState>();
  private readonly durations = new Durations();
  private readonly placement = new Placement(this.durations);
  private readonly slicer: Slicer;
  private readonly placed = new WeakSet<Task>();
  /** The backlog's revision when it was last looked through, and whether the queues may hold what nobody waits for. */
  private revision = -1;
  private stale = false;
  /** The hosts that may have room for an envelope. */
  private ready = new Set<string>();
  private solving: ReadonlySet<string> = new Set();
  private envelopes = 0;
  private master?: Assignment;
  private readonly rival: RivalSeat;
  /** The run has ended while the rival had a core. Its lender would take longer to start than the others to check. */
  private lenderIsCold = false;

  constructor(
    private readonly transport: Transport,
    readonly backlog: Backlog,
    private readonly layout: Layout,
  ) {
    this.rival = new RivalSeat(transport, backlog);
    this.slicer = new Slicer(layout, this.durations);
    this.occurrences = transport.events.pipe(
      map((event) => this.absorb(event)),
      filter((occurrence) => occurrence !== undefined),
      share({ resetOnError: false, resetOnComplete: false, resetOnRefCountZero: false }),
    );
  }

  /** Sends out as much of the backlog as the hosts have room for. */
  dispatch(): void {
    this.rival.dispatch();
    this.dispatchQuery();
    if (this.revision !== this.backlog.revision || this.stale) this.refresh();
    this.sendEnvelopes();
  }

  /** Drops all that is open, so that the hosts can take other work. One that is deep in a query is started afresh. */
  abandon(): void {
    const { backlog, master } = this;
    const isBusy = backlog.query !== undefined && master !== undefined;
    this.lenderIsCold ||= this.rival.needsCore;
    backlog.clear();
    if (isBusy) this.transport.restart?.(master.host);
  }

  /** Brings the queues up to date with the backlog and the hosts. */
  private refresh(): void {
    const { backlog, placement, placed } = this;
    const solving = this.scenarioHosts();
    this.solving = new Set(solving);
    this.ready = new Set(solving);
    if (solving.length === 0) return;
    [this.revision, this.stale] = [backlog.revision, false];
    placement.keepOnly(({ whole }) => backlog.isOpen(whole));
    for (const task of backlog.tasks()) {
      if (!placed.has(task))
        for (const piece of this.slicer.piecesOf(task, solving.length)) placement.add(piece, solving);
      placed.add(task);
    }
    for (const host of this.hosts.keys()) if (!this.ready.has(host)) placement.setAside(host);
  }

  /** Each host gets one before any gets a second. */
  private sendEnvelopes(): void {
    const { placement, ready } = this;
    for (let round = 0; round < 2; round++) {
      for (const host of ready) {
        if (placement.isEmpty) return;
        const { envelopes } = this.hosts.get(host) ?? {};
        const load = envelopes && placement.choose(host, [...envelopes.values()], this.solving.size);
        if (!load) ready.delete(host);
        else {
          envelopes.set(++this.envelopes, load);
          const tasks = load.pieces.map(({ task }) => task);
          this.transport.send(host, { type: 'tasks', envelope: this.envelopes, tasks, ...this.newsFor(host) });
        }
      }
    }
  }

  /** A search keeps the master's thread busy from query to query, so its batches go to the others if there are any. */
  private scenarioHosts(): string[] {
    const all = this.hostsFor('scenarios');
    const others = all.filter((host) => host !== this.master?.host);
    const kind = this.backlog.query?.query.kind;
    return (kind === 'search' || kind === 'master-mip') && others.length > 0 ? others : all;
  }

  /** A host that has taken over another's name does not have that one's cuts. */
  private newsFor(host: string): CutNews {
    const state = this.hosts.get(host);
    const all = this.backlog.nodeCuts;
    if (!state || state.told === all.length) return {};
    const news = all.slice(state.told).filter((found, k) => found.host !== host || state.told + k < state.joinedAt);
    state.told = all.length;
    return { nodeCuts: [joinedCuts(news.map(({ cuts }) => cuts))] };
  }

  private hostsFor(role: 'scenarios' | 'master'): string[] {
    const all = [...this.hosts].filter(([, { roles }]) => roles[role]);
    const others = all.filter(([, { roles }]) => !roles.lends);
    const isLent = this.rival.needsCore || (this.lenderIsCold && others.length > 0);
    return (isLent ? others : all).map(([host]) => host);
  }

  private dispatchQuery(): void {
    const open = this.backlog.query;
    if (!open || open.request === this.master?.request) return;
    const host = this.hostsFor('master').find((own) => !this.master || own === this.master.host);
    const query = this.master ? open.query : this.backlog.queryFromScratch();
    if (host === undefined || !query) return;
    this.master = { host, request: open.request };
    this.transport.send(host, { type: 'query', request: open.request, query, ...this.newsFor(host) });
  }

  private absorb(event: TransportEvent): Occurrence | undefined {
    const { host } = event;
    const state = this.hosts.get(host);
    this.stale ||= event.type !== 'message' || event.message.type !== 'replies';
    if (event.type === 'joined') {
      if (state) return undefined;
      if (event.roles.rival) this.rival.host = host;
      this.hosts.set(host, {
        roles: event.roles,
        envelopes: new Map(),
        joinedAt: this.backlog.nodeCuts.length,
        told: 0,
      });
      return { type: 'host', host, change: 'joined', ...(!event.roles.scenarios && { aside: true }) };
    }
    if (!state) return undefined;
    if (event.type === 'message')
      return state.roles.rival ? this.rival.absorb(event.message) : this.absorbMessage(host, state, event.message);
    this.hosts.delete(host);
    this.placement.forget(host);
    for (const { pieces } of state.envelopes.values()) for (const piece of pieces) this.placement.add(piece);
    if (this.master?.host === host) this.master = undefined;
    if (this.rival.host === host) this.rival.host = undefined;
    return (
      (state.roles.rival ? this.rival.giveUp() : undefined) ?? {
        type: 'host',
        host,
        change: event.type,
        cause: event.cause,
        ...(!state.roles.scenarios && { aside: true }),
      }
    );
  }

  private absorbMessage(host: string, state: HostState, message: UpMessage): Occurrence | undefined {
    switch (message.type) {
      case 'failure':
        throw message.model
          ? new SolverError(message.message, message.model)
          : new Error(`${host}: ${message.message}`);
      case 'solution':
        return host === this.master?.host && message.request === this.backlog.query?.request ? message : undefined;
      case 'iterations':
      case 'witness':
      case 'recourse':
        return undefined;
      case 'replies':
        return this.absorbReplies(host, state, message);
    }
  }

  private absorbReplies(
    host: string,
    state: HostState,
    { envelope, replies, seconds }: ReplyEnvelope,
  ): Occurrence | undefined {
    const load = state.envelopes.get(envelope);
    if (!load) return undefined;
    const tasks = load.pieces.map(({ task }) => task);
    if (tasks.some(({ request, batch }, k) => replies[k]?.request !== request || replies[k].batch !== batch)) {
      throw new Error(`${host} answered other tasks than it was sent`);
    }
    state.envelopes.delete(envelope);
    this.durations.measure(tasks, seconds, load.moved);
    if (this.solving.has(host)) this.ready.add(host);
    this.stale ||= replies.some(({ answer }) => answer.kind === 'infeasible');
    const whole = load.pieces.flatMap((piece, k) => joinReply(piece, replies[k], this.layout) ?? []);
    if (whole.length > 0) return { type: 'replies', host, seconds, replies: whole };
    this.dispatch();
    return undefined;
  }
}
