import type { RunEvent } from '../protocol/messages.js';
import type { HostTimeline } from './data.js';

interface Job {
  readonly to: number;
  readonly seconds: number;
  readonly request: number;
  readonly each: number;
}

/** A straggler takes this many times its request's median per task, and at least this share of the run. */
const SLOW_FACTOR = 4;
const SLOW_SHARE = 0.005;
/** Spans closer than this share of the run are drawn as one. */
const RESOLUTION = 0.001;

/** Collects when each host worked, joined and went. */
export class Timelines {
  private readonly hosts = new Map<string, { jobs: Job[]; changes: HostTimeline['changes'][number][] }>();

  note(event: RunEvent): void {
    if (event.type !== 'host' && event.type !== 'replies') return;
    const host = this.hosts.get(event.host) ?? { jobs: [], changes: [] };
    this.hosts.set(event.host, host);
    if (event.type === 'host') host.changes.push({ time: event.time, change: event.change, cause: event.cause });
    else
      host.jobs.push({
        to: event.time,
        seconds: event.seconds,
        request: event.replies[0]?.request,
        each: event.seconds / event.replies.length,
      });
  }

  finish(seconds: number): HostTimeline[] {
    const byRequest = new Map<number, number[]>();
    for (const { jobs } of this.hosts.values()) {
      for (const { request, each } of jobs) byRequest.set(request, [...(byRequest.get(request) ?? []), each]);
    }
    const medians = new Map(
      [...byRequest].map(([request, times]) => [request, times.sort((a, b) => a - b)[(times.length - 1) >> 1]]),
    );
    return [...this.hosts].map(([name, { jobs, changes }]) => {
      const busy: [number, number, boolean][] = [];
      for (const job of jobs) {
        const slow = job.each > SLOW_FACTOR * (medians.get(job.request) ?? 0) && job.seconds > SLOW_SHARE * seconds;
        const last = busy.at(-1);
        const from = Math.max(0, job.to - job.seconds);
        if (last?.[2] === slow && from - last[1] < RESOLUTION * seconds) last[1] = job.to;
        else busy.push([from, job.to, slow]);
      }
      return { name, busy, changes };
    });
  }
}
