import { randomUUID } from 'node:crypto';
import { interval, Observable } from 'rxjs';
import * as z from 'zod';
import { Leases } from '../../../actors/leases.js';
import { pack, toCoordinator, type ToCoordinator, type ToWorker, type ToWorkers } from '../../../protocol/cluster.js';
import type { HostSetup } from '../../../protocol/messages.js';
import type { Transport, TransportEvent } from '../../../protocol/transport.js';
import { Channel, HEARTBEAT_MS, SUBJECTS } from './channel.js';
import type { NatsClient } from './client.js';

/** Ten periods are five seconds. A worker wrongly given up costs only its work in hand, and joins again. */
const PERIODS_TO_EXPIRY = 10;
const PERIODS_BEFORE_NOTICE = 3;

/** The hosts of whatever workers are, or come to be, on the server. The problem waits for them in an object store. */
export async function natsTransport(
  client: NatsClient,
  run: string,
  setup: HostSetup,
  onNotice?: (message: string) => void,
): Promise<Transport> {
  const session = randomUUID();
  const channel = new Channel(client, onNotice);
  const bucket = client.store.bucket(run);
  const upload = (): Promise<void> => bucket.upload(() => pack(setup));
  let uploading = upload();
  await uploading;
  client.answerPings(SUBJECTS.alive(run));
  let leases: Leases | undefined;
  let closed = false;

  const announce = (): void =>
    void (closed || channel.send<ToWorkers>(SUBJECTS.workers, { type: 'running', run, session }));
  const receive = (message: ToCoordinator): void => {
    if (closed) return;
    if (message.type === 'heartbeat') leases?.heartbeat(message);
    else if (message.type === 'answer') leases?.receive(message.host, message.message);
    else if (message.type === 'leaving') leases?.leave(message.worker);
    else {
      channel.noticeOnce(`${message.worker} cannot join: ${message.reason}`);
      // The server may have lost its store. If this fails too, the worker's next refusal brings another try.
      uploading = uploading.then(upload).catch(() => {});
    }
  };

  return {
    events: new Observable<TransportEvent>((subscriber) => {
      const own = (leases = new Leases(
        PERIODS_TO_EXPIRY,
        (event) => subscriber.next(event),
        (worker, host, message) => channel.send<ToWorker>(SUBJECTS.worker(worker), { session, host, message }),
      ));
      channel.listen(SUBJECTS.coordinator(session), toCoordinator, receive);
      channel.listen(SUBJECTS.coordinators, z.literal('hello'), announce);
      void client.closed.then(
        (error) => error && subscriber.error(new Error(`${client.url} closed the connection: ${error.message}`)),
      );
      announce();
      let alone = 0;
      return interval(HEARTBEAT_MS).subscribe(() => {
        own.tick();
        announce();
        alone = own.hosts > 0 ? 0 : alone + 1;
        if (alone === PERIODS_BEFORE_NOTICE)
          onNotice?.(`no worker is on ${client.url}; waiting for "hedgerow worker --nats URL"`);
      });
    }),
    send(host, message) {
      if (message.type === 'tasks') leases?.send(host, message);
    },
    async close() {
      closed = true;
      channel.send<ToWorkers>(SUBJECTS.workers, { type: 'ended', session });
      if (!client.isConnected) return;
      await uploading
        .then(() => bucket.delete())
        .catch(() => onNotice?.(`the bucket ${bucket.name} could not be deleted`));
    },
  };
}
