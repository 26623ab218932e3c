import { InputError } from '../../../model/errors.js';

/** A cluster's time-outs, in milliseconds. */
const TIMINGS = {
  /** Between heartbeats, and between a client's pings of its server. */
  period: 500,
  /** Between rounds of tries to reach a server. */
  reconnect: 250,
  /** For the answer to a small request. */
  request: 3000,
  /** Until a coordinator says that it has no worker. */
  alone: 1500,
  /** Until a silent worker is given up. That costs only its work in hand, and it can join again. */
  lease: 5000,
  /** Until a silent server is left. */
  silence: 10_000,
  /** Until a server is left that sends, but shows no sign of receiving. */
  deafness: 60_000,
  /** Until a worker lets go of a run whose coordinator is silent. It can open the run again. */
  forget: 30_000,
  /** Between reports of a download that goes on. */
  progress: 10_000,
  /** Between checks whether a permission that was taken away is back. */
  recheck: 5000,
};

export type Timing = keyof typeof TIMINGS;

/** In milliseconds. `HEDGEROW_TIME_SCALE` multiplies them all. */
export function timing(name: Timing): number {
  const scale = Number(process.env.HEDGEROW_TIME_SCALE || 1);
  if (!(scale >= 0.01 && scale <= 1000)) throw new InputError('HEDGEROW_TIME_SCALE must be a number from 0.01 to 1000');
  return TIMINGS[name] * scale;
}

/** A time-out that is counted in periods does not run out while its process is stalled. */
export function periodsOf(name: Timing): number {
  return TIMINGS[name] / TIMINGS.period;
}
