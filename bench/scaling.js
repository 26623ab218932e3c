import { hedgerow, median, named, requireOptimum, table } from './measure.js';

export function scaling() {
  const [small, large] = named('rand1_2000', 'rand1_10000');
  const solve = (entry, ...flags) => median(() => requireOptimum(hedgerow('solve', ...entry.args, ...flags), entry));
  const print = table('comparison', 'seconds', 'against', 'ratio');
  const line = (label, left, right) =>
    print(label, left.wall.toFixed(1), right.wall.toFixed(1), (left.wall / right.wall).toFixed(2));
  const [smallOnTwo, largeOnTwo] = [small, large].map((entry) => solve(entry, '--workers', '2'));
  const memory = `${largeOnTwo.mebibytes.toFixed(0)} MiB`;
  line(`rand1_10000 (${memory}) against rand1_2000`, largeOnTwo, smallOnTwo);
  line('rand1_2000, 1 worker against 2', solve(small, '--workers', '1'), smallOnTwo);
  line('rand1_10000, 1 worker against 2', solve(large, '--workers', '1'), largeOnTwo);
}
