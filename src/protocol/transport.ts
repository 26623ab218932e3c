import type { Observable } from 'rxjs';
import type { DownMessage, UpMessage } from './messages.js';

export interface HostRoles {
  readonly scenarios: boolean;
  readonly master: boolean;
  /** It is for the extensive form of a race, and has no core of its own. */
  readonly rival?: boolean;
  /** The rival works on its core, and it gets nothing new meanwhile. */
  readonly lends?: boolean;
}

export type TransportEvent =
  | { readonly type: 'joined'; readonly host: string; readonly roles: HostRoles }
  /** `left` is in good order, and `lost` is not. Either way its unanswered messages will stay so. */
  | { readonly type: 'left' | 'lost'; readonly host: string; readonly cause?: string }
  | { readonly type: 'message'; readonly host: string; readonly message: UpMessage };

/**
 * The coordinator's link to the hosts of one run. Between a host's `joined` and its `left` or `lost`, every message
 * sent to it is answered at least once, in any order. Subscribing starts the hosts.
 */
export interface Transport {
  readonly events: Observable<TransportEvent>;
  send(host: string, message: DownMessage): void;
  /** Stops one host in the middle of a solve, and has a new one join in its place. */
  restart?(host: string): void;
  /** Stops the hosts, even in the middle of a solve. */
  close(): Promise<void>;
}
