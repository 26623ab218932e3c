import { hedgerow, median, named, requireOptimum, table, verdict } from './measure.js';

export function scaling() {
  const [small, large] = named('rand1_2000', 'rand1_10000');
  const solve = (entry, ...flags) => median(() => requireOptimum(hedgerow('solve', ...entry.args, ...flags), entry));
  const print = table('comparison', 'seconds', 'against', 'ratio', 'target', '');
  const line = (label, left, right, target, met) => {
    const ratio = left.wall / right.wall;
    print(label, left.wall.toFixed(1), right.wall.toFixed(1), ratio.toFixed(2), target, target && verdict(met(ratio)));
  };
  const [smallOnTwo, largeOnTwo] = [small, large].map((entry) => solve(entry, '--workers', '2'));
  const memory = `${largeOnTwo.mebibytes.toFixed(0)} MiB`;
  line(
    `rand1_10000 (${memory}) against rand1_2000`,
    largeOnTwo,
    smallOnTwo,
    'at most 6, 1 GiB',
    (r) => r <= 6 && largeOnTwo.mebibytes < 1024,
  );
  line('rand1_2000, 1 worker against 2', solve(small, '--workers', '1'), smallOnTwo, 'at least 1.7', (r) => r >= 1.7);
  line('rand1_10000, 1 worker against 2', solve(large, '--workers', '1'), largeOnTwo, '');
}
