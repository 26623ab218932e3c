import { hedgerow, named, percent, relativeError, table, verdict } from './measure.js';

/** PySP's best time to the optimal decision, over four cost multipliers (Torres et al., table A1). */
const PYSP_SECONDS = { sslp_5_25_50: 7.8, sslp_5_25_100: 15.27, sslp_15_45_5: 5.85 };
const cost = (rho) => ['--penalty', 'cost', '--rho', rho];
const VARIANTS = [
  [],
  ...['0.1', '0.3', '0.5', '1'].map(cost),
  [...cost('0.3'), '--bundles', '3'],
  [...cost('0.1'), '--watson-woodruff'],
  [...cost('0.3'), '--watson-woodruff'],
];

const hedge = (entry, ...flags) => hedgerow('solve', ...entry.args, '--method', 'ph', ...flags);
const excess = ({ objective }, { optimum }) => relativeError(objective, optimum);

export function penalties() {
  const entries = named(...Object.keys(PYSP_SECONDS));
  const print = table('options', ...entries.map(({ name }) => name));
  for (const flags of VARIANTS) {
    const cells = entries.map((entry) => {
      const result = hedge(entry, ...flags, '--time-limit', '15');
      const optimal = excess(result, entry) <= entry.tolerance;
      const figures = `${result.wall.toFixed(1)} s${result.status === 'limit' ? ' (limit)' : ''}, ${result.iterations} iterations, gap ${percent(result.gap ?? NaN, 1)}`;
      const judged = flags.length === 0 ? `, ${verdict(optimal && result.wall < PYSP_SECONDS[entry.name])}` : '';
      return `${figures}${optimal ? '' : `, ${percent(excess(result, entry))} off`}${judged}`;
    });
    print(flags.length > 0 ? `\`${flags.join(' ')}\`` : 'default', ...cells);
  }
  print("PySP's best (the target)", ...entries.map(({ name }) => `${PYSP_SECONDS[name]} s`));
}

export function hedging() {
  const print = table('instance', 'options', 'status', 'seconds', 'objective', 'bound', 'target', '');
  const line = (name, flags, target, met) => {
    const [entry] = named(name);
    const result = hedgerow('solve', ...entry.args, ...flags, '--time-limit', '120');
    const figures = [result.objective, result.bound].map((value) => value?.toFixed(2) ?? '-');
    print(
      name,
      `\`${flags.join(' ')}\``,
      result.status,
      result.wall.toFixed(1),
      ...figures,
      target,
      verdict(met(result, entry)),
    );
  };
  const ph = ['--method', 'ph'];
  for (const name of ['sslp_10_50_50', 'sslp_10_50_100', 'sslp_15_45_10', 'sslp_15_45_15']) {
    line(name, ph, 'the optimal decision', (result, entry) => excess(result, entry) <= entry.tolerance);
  }
  for (const name of ['dcap233_200', 'dcap342_200'])
    line(name, ph, 'within 0.5%', (result, entry) => excess(result, entry) <= 0.005);
  line(
    'dcap233_200',
    [...ph, '--frank-wolfe'],
    'a bound within 0.2% of 1833.40',
    ({ bound }) => bound >= 0.998 * 1833.4,
  );
  line(
    'dcap233_200',
    ['--method', 'dd', '--branching', 'none', '--gap', '1e-5'],
    'a root bound of 1833.40',
    ({ bound }) => bound >= 1833.395,
  );
}
