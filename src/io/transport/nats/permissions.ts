import type { Subscription } from 'rxjs';
import type { Denial, NatsClient } from './client.js';
import { periodsOf } from './timings.js';

/** A last token for a subject that nobody listens on. Subjects that differ only in theirs are permitted alike. */
export const PROBE = 'probe';

const kindOf = (subject: string): string => subject.split('.', 2).join('.');

/**
 * Whether the server lets a client subscribe as it has, and publish on the given subjects. A server drops what it
 * denies and keeps the connection, so without this the client would only wait.
 */
export class Permissions {
  /** What was denied, with the cure. It is cleared once everything is allowed again. */
  refusal?: string;
  private readonly watching: Subscription;
  /** What the check under way has found. */
  private found?: Set<string>;

  constructor(
    private readonly client: NatsClient,
    private readonly subjects: readonly string[],
    private readonly onNotice?: (message: string) => void,
  ) {
    let waited = 0;
    this.watching = client.denials.subscribe((denial) => this.note(denial));
    this.watching.add(
      client.pulses.subscribe(() => {
        if (this.refusal !== undefined && ++waited % periodsOf('recheck') === 0) void this.recheck();
      }),
    );
  }

  /** Call it after subscribing. */
  async require(): Promise<void> {
    const denied = await this.check();
    if (denied?.length) throw new Error(this.explain(denied));
  }

  close(): void {
    this.watching.unsubscribe();
  }

  /** Nothing, if the connection was lost meanwhile. */
  private async check(): Promise<string[] | undefined> {
    const found = (this.found = new Set<string>());
    this.client.renewSubscriptions();
    for (const subject of this.subjects) this.client.publish(subject, { bytes: new Uint8Array(0) });
    const answered = await this.client.roundTrip();
    this.found = undefined;
    return answered ? [...found] : undefined;
  }

  private async recheck(): Promise<void> {
    if (this.found || (await this.check())?.length !== 0) return;
    this.refusal = undefined;
    this.onNotice?.(`${this.client.url} allows it again`);
  }

  private note({ action, subject }: Denial): void {
    const isNeeded =
      action === 'subscribe'
        ? this.client.listensOn(subject)
        : this.subjects.some((other) => kindOf(other) === kindOf(subject));
    if (!isNeeded) return;
    const denied = `${action} to ${kindOf(subject)}${subject === kindOf(subject) ? '' : '.*'}`;
    if (this.found) this.found.add(denied);
    else if (this.refusal === undefined) {
      this.refusal = this.explain([denied]);
      this.onNotice?.(this.refusal);
    }
  }

  private explain(denied: readonly string[]): string {
    const cure = "allow that in the server's permissions, as docs/clusters.md shows";
    return `on ${this.client.url}, this user may not ${denied.join(', or ')}; ${cure}`;
  }
}
