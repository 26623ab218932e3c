import type { Activity, Progress } from '../protocol/results.js';
import { ACTIVITY_MS } from '../run/activity.js';
import { formatGap, formatNumber, notice, printable } from './output.js';

const WIDTHS = [9, 18, 18, 10, 9];
const REDRAW_MS = 100;
const LINE_MS = 1000;
const SILENCE_MS = 2000;
const ERASE_LINE = '\r\x1b[K';
/** In a pipe, this many lines are shown as they come, before they are spaced out in time. */
const FIRST_LINES = 20;

function row(cells: readonly string[]): string {
  return cells
    .map((cell, k) => (k < WIDTHS.length ? cell.padStart(WIDTHS[k]) : `  ${printable(cell)}`))
    .join('')
    .trimEnd();
}

const PROGRESS_HEADING = row(['iteration', 'objective', 'bound', 'gap', 'seconds', 'found by']);

function progressLine({ iteration, objective, bound, gap, seconds, improvedBy = '', mean = null }: Progress): string {
  return row([
    String(iteration),
    // A tilde marks what is only simulated.
    objective === null && mean !== null ? `~${formatNumber(mean)}` : formatNumber(objective),
    formatNumber(bound),
    formatGap(gap),
    seconds.toFixed(2),
    improvedBy,
  ]);
}

/** The row of an activity, or where that is too wide, its short form. */
function activityLine(activity: Activity, width: number): string {
  const whole = progressLine({ ...activity, improvedBy: `(${activity.doing})` });
  return whole.length <= width ? whole : shortLine(activity);
}

function shortLine({ seconds, gap, doing }: Activity): string {
  return `${seconds.toFixed(0)} s${gap === null ? '' : `, gap ${formatGap(gap)}`}: ${doing}`;
}

/** Whether waiting for the next activity would make the silence too long. */
function isDue(seconds: number, shownAt: number): boolean {
  return 1000 * (seconds - shownAt) + ACTIVITY_MS > SILENCE_MS;
}

/** For a command of many runs and passes, which shows no iterations: a line now and then while one of them lasts. */
export function activityNotices(show: (line: string) => void = notice): (activity: Activity) => void {
  let shownAt = 0;
  let heardAt = 0;
  return (activity) => {
    // Each run counts its seconds from zero.
    if (activity.seconds < heardAt) shownAt = 0;
    heardAt = activity.seconds;
    if (!isDue(heardAt, shownAt)) return;
    shownAt = heardAt;
    show(shortLine(activity));
  };
}

/** On a terminal, one line that is redrawn; in a pipe, plain lines. */
export class ProgressTable {
  private lines = 0;
  private shownAt = 0;
  private latest?: Progress;
  /** Whether the latest report is yet to be shown, or on a terminal has been drawn over. */
  private hidden = false;

  constructor(private readonly stream: Pick<NodeJS.WriteStream, 'write' | 'isTTY' | 'columns'>) {}

  next(report: Progress): void {
    const firstDecision = report.objective !== null && (this.latest?.objective ?? null) === null;
    const waited = 1000 * (report.seconds - this.shownAt) >= (this.stream.isTTY ? REDRAW_MS : LINE_MS);
    const isNews = (['iteration', 'objective', 'bound', 'mean'] as const).some(
      (key) => report[key] !== this.latest?.[key],
    );
    this.latest = report;
    this.hidden = true;
    if ((this.lines < FIRST_LINES && isNews) || firstDecision || waited) this.showLatest();
  }

  readonly fillSilence = (activity: Activity): void => {
    if (!isDue(activity.seconds, this.shownAt)) return;
    this.showLatest();
    this.draw(activityLine(activity, this.width), activity.seconds);
    this.hidden = this.stream.isTTY;
  };

  complete(): void {
    this.showLatest();
    if (this.stream.isTTY && this.lines > 0) this.stream.write(this.latest ? '\n' : ERASE_LINE);
  }

  private get width(): number {
    return this.stream.isTTY ? (this.stream.columns || 80) - 1 : Infinity;
  }

  private showLatest(): void {
    if (this.latest && this.hidden) this.draw(progressLine(this.latest), this.latest.seconds);
    this.hidden = false;
  }

  private draw(line: string, seconds: number): void {
    const { stream } = this;
    if (this.lines++ === 0) stream.write(`${PROGRESS_HEADING}\n`);
    stream.write(stream.isTTY ? ERASE_LINE + line.slice(0, this.width) : `${line}\n`);
    this.shownAt = seconds;
  }
}
