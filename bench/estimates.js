import { hedgerow, named, percent, table } from './measure.js';

const span = (ends) => ends.map((end) => Number(end.toPrecision(8))).join(' to ');

/** Throws if an interval does not meet the published interval or optimum. */
export function estimates() {
  const print = table('instance', 'seconds', 'interval', 'width', 'published');
  for (const entry of named('gbd', 'lands_million', '20term', 'storm', 'ssn')) {
    const { interval, wall } = hedgerow('estimate', ...entry.args);
    const [low, high] = entry.interval ?? [-1, 1].map((side) => entry.optimum * (1 + side * entry.tolerance));
    const published = span(entry.interval ?? [entry.optimum]);
    if (!(interval[0] <= high && interval[1] >= low)) {
      throw new Error(`${entry.name}: ${span(interval)} does not meet the published ${published}`);
    }
    const width = (interval[1] - interval[0]) / Math.abs(interval[1]);
    print(entry.name, wall.toFixed(1), span(interval), percent(width, 3), published);
  }
}
