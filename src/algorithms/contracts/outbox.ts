import type { HedgingView } from './plugins.js';
import type { ExtensiveQuery, Query } from './queries.js';
import type { Task, Work } from './tasks.js';

/** A policy's simulated cost, with its 95% interval. */
export interface PolicyEstimate {
  readonly mean: number;
  readonly low: number;
  readonly high: number;
}

/** What a method adds to a snapshot, for plug-ins and the log. */
export interface Details {
  /** The point that the method is working on. */
  readonly trial?: Float64Array;
  readonly hedging?: HedgingView;
  /** In SDDP: the cost of the latest forward passes, or word that the policy has just been simulated. */
  readonly running?: PolicyEstimate;
  readonly simulated?: true;
  /** Multipliers that a restart could go on from, one row a bundle. */
  readonly multipliers?: Float64Array;
  /** The run ends here because its proofs contradict each other. */
  readonly faulty?: true;
}

/** Bounds at the end of an iteration, for a minimisation. */
export interface Snapshot extends Details {
  readonly iteration: number;
  readonly objective: number;
  readonly bound: number;
  readonly point?: Float64Array;
  /** What found the incumbent, if it has changed since the last snapshot. */
  readonly improvedBy?: string;
  readonly warmingUp?: boolean;
  /** SDDP's decision at the root, its policy as last simulated, and its bound from above. */
  readonly tentative?: Float64Array;
  readonly estimate?: PolicyEstimate;
  readonly innerBound?: number;
}

/** What a race tells the extensive form while that is being solved. */
export interface Steering {
  /** It is to stand still, and keep what it has done. */
  readonly rests: boolean;
  /** A better one than it has. */
  readonly decision?: Float64Array;
}

export type Command =
  | { readonly type: 'solve-scenarios'; readonly tasks: readonly Task[] }
  /** Replies that are under way may still come. */
  | { readonly type: 'cancel'; readonly request: number }
  | { readonly type: 'solve-master'; readonly request: number; readonly query: Query }
  /** For a thread of its own, beside the master. */
  | { readonly type: 'solve-rival'; readonly request: number; readonly query: ExtensiveQuery }
  | ({ readonly type: 'steer' } & Steering)
  | { readonly type: 'report'; readonly snapshot: Snapshot }
  /** Asks the plug-ins for penalties and fixings, and waits for their advice. */
  | { readonly type: 'consult'; readonly view: HedgingView };

/** Collects the commands with which a coordinator answers an event, and numbers its requests. */
export class Outbox {
  rivalRequest?: number;
  private commands: Command[] = [];
  private requests = 0;

  /** Asks the batches, in the order given. */
  askScenarios(batches: readonly number[], workFor: (batch: number) => Work): number {
    const request = ++this.requests;
    this.send({ type: 'solve-scenarios', tasks: batches.map((batch) => ({ request, batch, work: workFor(batch) })) });
    return request;
  }

  askMaster(query: Query): void {
    this.send({ type: 'solve-master', request: ++this.requests, query });
  }

  askRival(query: ExtensiveQuery): void {
    this.rivalRequest = ++this.requests;
    this.send({ type: 'solve-rival', request: this.rivalRequest, query });
  }

  send(command: Command): void {
    this.commands.push(command);
  }

  drain(): Command[] {
    const { commands } = this;
    this.commands = [];
    return commands;
  }
}
