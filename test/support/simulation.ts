import { setImmediate } from 'node:timers/promises';
import { Observable } from 'rxjs';
import { Host } from '../../src/actors/host.js';
import { Leases } from '../../src/actors/leases.js';
import { dice } from './awkward.js';

const PERIOD = 10;

/**
 * A cluster in simulated time, under the product's own leases. The network drops, repeats and delays messages, and
 * hosts crash, the master's among them. `delayOf` makes a host's every answer take that long, and
 * `seconds` is what it then claims to have spent.
 */
export function simulatedTransport(
  setup,
  seed,
  { drop = 0, repeat = 0, crash = 0, delay = 1, delayOf = () => 0, hosts = 3, seconds = undefined } = {},
) {
  const { unit, chance } = dice(seed);
  const queue = [];
  const living = new Map();
  const faults = { dropped: 0, repeated: 0, crashed: 0 };
  let now = 0;
  let born = 0;
  let closed = false;
  let leases;
  let master;
  const after = (wait, action) => queue.push({ time: now + wait, action });
  const carry = (action) => {
    if (chance(drop)) return void faults.dropped++;
    after(delay * unit(), action);
    if (chance(repeat)) faults.repeated += Math.sign(after(3 * delay * unit(), action));
  };

  async function run(subscriber) {
    const emit = (event) => subscriber.next(event);
    const startMaster = async () => {
      const name = `master-${++born}`;
      master = {
        name,
        host: await Host.start(setup, (message) => after(unit(), () => emit({ type: 'message', host: name, message }))),
      };
      emit({ type: 'joined', host: name, roles: { scenarios: false, master: true } });
    };
    const startHost = async () => {
      const name = `host-${++born}`;
      const held = new Set();
      const answer = (message) =>
        after(delayOf(name), () => {
          held.delete(message.envelope);
          if (living.has(name)) carry(() => leases.receive(name, { ...message, ...(seconds && { seconds }) }));
        });
      living.set(name, { held, host: await Host.start(setup, answer) });
    };
    leases = new Leases(3, emit, (_, name, message, { onSent }) => {
      onSent();
      carry(() => {
        const target = living.get(name);
        if (!target || target.held.has(message.envelope)) return;
        target.held.add(message.envelope);
        target.host.receive(message);
      });
    });
    const beat = async () => {
      for (const [name, { host }] of [...living]) {
        if (!chance(crash)) continue;
        faults.crashed++;
        host.dispose();
        living.delete(name);
      }
      if (chance(crash)) {
        master.host.dispose();
        emit({ type: 'lost', host: master.name, cause: 'crash' });
        await startMaster();
      }
      while (living.size < hosts) await startHost();
      for (const [name, { held }] of living) {
        const hosts = [{ host: name, held: [...held] }];
        const heartbeat = { type: 'heartbeat', worker: name, opening: 1, heard: leases.period, hosts, answering: [] };
        carry(() => leases.heartbeat(heartbeat));
      }
      leases.tick();
      // Files and timers get a turn, or a run that has ended could not close its log.
      await setImmediate();
      after(PERIOD, beat);
    };
    await startMaster();
    await beat();
    while (!closed && !subscriber.closed) {
      const [next] = queue.splice(
        queue.reduce((best, item, k) => (item.time < queue[best].time ? k : best), 0),
        1,
      );
      now = next.time;
      if (now > 1e6) throw new Error('the simulated run hangs');
      await next.action();
    }
  }

  return {
    faults,
    now: () => now,
    events: new Observable((subscriber) => void run(subscriber).catch((error) => subscriber.error(error))),
    send(name, message) {
      if (name === master.name) after(unit(), () => name === master.name && master.host.receive(message));
      else leases.send(name, message);
    },
    async close() {
      closed = true;
      for (const { host } of [master, ...living.values()]) host.dispose();
    },
  };
}
