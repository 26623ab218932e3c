import { hedgerow, named, percent, table, verdict } from './measure.js';

const TARGETS = { gbd: [0.02, 120], lands_million: [], '20term': [0.005, 120], storm: [0.001, 120], ssn: [0.1, 600] };

export function estimates() {
  const print = table('instance', 'seconds', 'interval', 'width', 'published', 'target', '');
  for (const entry of named(...Object.keys(TARGETS))) {
    const [widest = Infinity, seconds = Infinity] = TARGETS[entry.name];
    const { interval, wall } = hedgerow('estimate', ...entry.args);
    const [low, high] = entry.interval ?? [-1, 1].map((side) => entry.optimum * (1 + side * entry.tolerance));
    const width = (interval[1] - interval[0]) / Math.abs(interval[1]);
    const span = (ends) => ends.map((end) => Number(end.toPrecision(8))).join(' to ');
    const met = interval[0] <= high && interval[1] >= low && width < widest && wall < seconds;
    const target = widest < Infinity ? `${percent(widest, 1)}, ${seconds} s` : '';
    print(
      entry.name,
      wall.toFixed(1),
      span(interval),
      percent(width, 3),
      span(entry.interval ?? [entry.optimum]),
      target,
      verdict(met),
    );
  }
}
