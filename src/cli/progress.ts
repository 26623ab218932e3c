import type { Observable } from 'rxjs';
import type { Progress } from '../protocol/results.js';
import { formatGap, formatNumber, printable } from './output.js';

const WIDTHS = [9, 18, 18, 10, 9];
const REDRAW_MS = 100;
const LINE_MS = 1000;
/** In a pipe, this many iterations get a line each before lines are spaced out in time. */
const FIRST_LINES = 20;

function row(cells: readonly string[]): string {
  return cells
    .map((cell, k) => (k < WIDTHS.length ? cell.padStart(WIDTHS[k]) : `  ${printable(cell)}`))
    .join('')
    .trimEnd();
}

const PROGRESS_HEADING = row(['iteration', 'objective', 'bound', 'gap', 'seconds', 'found by']);

function progressLine({ iteration, objective, bound, gap, seconds, improvedBy = '' }: Progress): string {
  return row([
    String(iteration),
    formatNumber(objective),
    formatNumber(bound),
    formatGap(gap),
    seconds.toFixed(2),
    improvedBy,
  ]);
}

/** On a terminal, one line that is redrawn; in a pipe, plain lines. */
export function showProgress(progress: Observable<Progress>): void {
  const { stderr } = process;
  let shown = 0;
  let shownAt = 0;
  let unshown: Progress | undefined;
  const show = (latest: Progress): void => {
    if (shown++ === 0) stderr.write(`${PROGRESS_HEADING}\n`);
    stderr.write(
      stderr.isTTY
        ? `\r\x1b[K${progressLine(latest).slice(0, (stderr.columns || 80) - 1)}`
        : `${progressLine(latest)}\n`,
    );
    shownAt = latest.seconds;
    unshown = undefined;
  };
  progress.subscribe({
    next(latest) {
      const wait = stderr.isTTY ? REDRAW_MS : LINE_MS;
      if (shown < FIRST_LINES || 1000 * (latest.seconds - shownAt) >= wait) show(latest);
      else unshown = latest;
    },
    complete() {
      if (unshown) show(unshown);
      if (stderr.isTTY && shown > 0) stderr.write('\n');
    },
  });
}
