import { hedgerow, named, percent, relativeError, requireBracket, table } from './measure.js';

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
      return `${figures}${optimal ? '' : `, ${percent(excess(result, entry))} off`}`;
    });
    print(flags.length > 0 ? `\`${flags.join(' ')}\`` : 'default', ...cells);
  }
  print("PySP's best", ...entries.map(({ name }) => `${PYSP_SECONDS[name]} s`));
}

export function hedging() {
  const print = table('instance', 'options', 'status', 'seconds', 'objective', 'bound', 'optimum');
  const line = (name, ...flags) => {
    const [entry] = named(name);
    const result = hedgerow('solve', ...entry.args, ...flags, '--time-limit', '120');
    requireBracket(result, entry);
    const figures = [result.objective, result.bound].map((value) => value?.toFixed(2) ?? '-');
    print(name, `\`${flags.join(' ')}\``, result.status, result.wall.toFixed(1), ...figures, entry.optimum);
  };
  for (const name of [
    'sslp_10_50_50',
    'sslp_10_50_100',
    'sslp_15_45_10',
    'sslp_15_45_15',
    'dcap233_200',
    'dcap342_200',
  ]) {
    line(name, '--method', 'ph');
  }
  line('dcap233_200', '--method', 'ph', '--frank-wolfe');
  line('dcap233_200', '--method', 'dd', '--branching', 'none', '--gap', '1e-5');
}
