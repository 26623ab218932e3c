/**
 * A cluster in virtual time. The coordinator, the supervisor, the log's encoding and every host are the real ones, and
 * take turns on one thread. Each step is timed as it runs, and moves only the clock of whoever took it.
 */
import { Subject } from 'rxjs';
import TinyQueue from 'tinyqueue';

export const MODULES = [
  ...['actors/engine', 'actors/host', 'actors/run-state', 'io/log/writer', 'model/random'],
  ...['protocol/cluster', 'run/clock-events', 'run/replay/digest', 'run/prepare', 'run/solve'],
];

const SECONDS = { link: 0.001, thread: 0.0001 };
const STRAGGLER_FACTOR = 3;
const MASTER = 'master';

/** One thread: it takes a step once that is due and the one before is over. */
class Timeline {
  busy = 0;
  free = 0;

  get now() {
    return this.started === undefined
      ? this.free
      : this.free + (this.slowness * (performance.now() - this.started)) / 1000;
  }

  step(due, work, slowness = 1) {
    Object.assign(this, { free: Math.max(due, this.free), slowness, started: performance.now() });
    work();
    const { now } = this;
    this.busy += now - this.free;
    Object.assign(this, { free: now, started: undefined });
  }
}

/** `stragglers` is the share of envelopes that are slow. The run ends with its verdict, or once its bound is at `level`. */
export async function simulateCluster(inner, setup, { threads, stragglers, level = Infinity }) {
  const { pack, unpack, toWorker, toCoordinator } = inner;
  const random = inner.seededRandom(1);
  let steps = 0;
  const agenda = new TinyQueue([], (a, b) => a.due - b.due || a.order - b.order);
  const at = (due, timeline, work, slowness) => agenda.push({ due, order: steps++, timeline, work, slowness });
  const coordinator = new Timeline();
  const [events, outside] = [new Subject(), new Subject()];
  const hosts = new Map();
  let bytes = 0;

  for (const name of [MASTER, ...Array.from({ length: threads }, (_, k) => `host-${k}`)]) {
    const timeline = new Timeline();
    const post = (message) => {
      if (name === MASTER)
        return at(timeline.now + SECONDS.thread, coordinator, () =>
          events.next({ type: 'message', host: name, message }),
        );
      if (message.type === 'replies') message.seconds *= timeline.slowness;
      const packed = pack({ type: 'answer', host: name, message });
      bytes += packed.length;
      at(timeline.now + SECONDS.link, coordinator, () =>
        events.next({ ...unpack(toCoordinator, packed), type: 'message' }),
      );
    };
    hosts.set(name, { timeline, host: await inner.Host.start(setup, post) });
    const roles = { scenarios: name !== MASTER, master: name === MASTER };
    at(0, coordinator, () => events.next({ type: 'joined', host: name, roles }));
  }

  const send = (name, message) => {
    const { timeline, host } = hosts.get(name);
    if (name === MASTER) {
      const copy = structuredClone(message);
      return at(coordinator.now + SECONDS.thread, timeline, () => host.receive(copy));
    }
    const packed = pack({ session: 'simulated', host: name, message });
    bytes += packed.length;
    const slowness = random.between(0, 1) < stragglers ? STRAGGLER_FACTOR : 1;
    at(coordinator.now + SECONDS.link, timeline, () => host.receive(unpack(toWorker, packed).message), slowness);
  };

  const state = new inner.RunState(setup);
  const { ledger } = state.coordinator;
  const log = new inner.LogWriter({ append: async () => {}, close: async () => {} });
  const remind = () => {
    if (ledger.point || setup.settings.method === 'sddp') return;
    outside.next({ type: 'decision-due' });
    at(coordinator.now + 1, coordinator, remind);
  };
  at(inner.decisionDueAfter(setup) / 1000, coordinator, remind);
  let failure;
  inner
    .runEngine(state, { events, send }, outside, () => coordinator.now)
    .subscribe({
      next: ({ event, commands }) => log.append({ record: 'event', event, digest: inner.digestOf(commands, ledger) }),
      error: (error) => (failure = error),
    });

  while (!ledger.verdict && ledger.bound < level) {
    const { due, timeline, work, slowness } = agenda.pop();
    timeline.step(due, work, slowness);
    if (failure) throw failure;
  }
  await log.close();
  const busyOf = (name) => hosts.get(name).timeline.busy;
  return {
    seconds: coordinator.now,
    status: ledger.verdict?.status,
    objective: ledger.objective,
    iterations: ledger.iteration,
    work: [...hosts.keys()].reduce((total, name) => total + (name === MASTER ? 0 : busyOf(name)), 0),
    master: busyOf(MASTER),
    coordinator: coordinator.busy,
    bytes,
  };
}
