import { EMPTY, ignoreElements, interval, tap, type Observable } from 'rxjs';
import type { Activity } from '../protocol/results.js';
import type { HostOptions } from './options.js';

/** Often enough that a listener can keep a pace of its own, and needs no timer for it. */
export const ACTIVITY_MS = 250;

/** Tells the listener, if there is one, of the `current` activity for as long as this is subscribed to. */
export function activityReports({ onActivity }: HostOptions, current: () => Activity): Observable<never> {
  if (!onActivity) return EMPTY;
  return interval(ACTIVITY_MS).pipe(
    tap(() => onActivity(current())),
    ignoreElements(),
  );
}
