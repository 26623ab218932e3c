import {
  baseline,
  generated,
  hedgerow,
  manifest,
  named,
  relativeError,
  requireOptimum,
  table,
  verdict,
} from './measure.js';

const BASELINE_SECONDS = 600;
const GIBIBYTE = 1024;

/** Each row is an instance with its targets: a `ratio` to the baseline, and perhaps `seconds` and `mebibytes`. */
function compare(rows, { withBaseline = !process.argv.includes('--no-baseline') } = {}) {
  const print = table(
    'instance',
    'method',
    'seconds',
    'MiB',
    'iterations',
    'solves',
    'HiGHS',
    'ratio',
    'paper',
    'target',
    '',
  );
  for (const row of rows) {
    const { name, ratio, seconds = Infinity, mebibytes = Infinity, paperSeconds = '' } = row;
    const result = requireOptimum(hedgerow('solve', ...row.args), row);
    const limit = Math.min(BASELINE_SECONDS, Math.max(1.02 * ratio * result.wall, Math.min(result.wall, 10)));
    const native = withBaseline ? baseline(row, limit) : undefined;
    if (native?.seconds && relativeError(result.objective, native.objective) > 2e-4) {
      throw new Error(`${name}: ${result.objective}, but HiGHS finds ${native.objective}`);
    }
    const nativeSeconds = native?.seconds ?? limit;
    const more = native?.seconds ? '' : 'more than ';
    const fastEnough = !native?.seconds || nativeSeconds >= ratio * result.wall;
    const target = [
      ratio >= 1 ? `${ratio}x` : `1/${1 / ratio}x`,
      seconds < Infinity && `${+seconds.toFixed(1)} s`,
      mebibytes < Infinity && '1 GiB',
    ];
    print(
      name,
      result.method,
      result.wall.toFixed(1),
      result.mebibytes.toFixed(0),
      result.iterations,
      result.subproblemSolves,
      native ? `${more}${nativeSeconds.toFixed(1)}${native.gaveUp ? ` (${native.gaveUp} gave up)` : ''}` : '',
      native ? `${more}${(nativeSeconds / result.wall).toFixed(nativeSeconds < 10 * result.wall ? 2 : 0)}` : '',
      paperSeconds,
      target.filter(Boolean).join(', '),
      native ? verdict(fastEnough && result.wall <= seconds && result.mebibytes <= mebibytes) : '',
    );
  }
}

const ofSet = (set) => manifest().filter((entry) => entry.set === set);

export const quick = () =>
  compare(
    named(
      'rand0_2000',
      'rand1_2000',
      'rand2_2000',
      'stormg2_1000',
      '4node_32768',
      'gbd',
      'saphir_50',
      'sslp_10_50_100',
      'sslp_15_45_5',
      'dcap332_200',
    ).map((entry) => ({ ...entry, ratio: 1 })),
    { withBaseline: false },
  );

export const rand = () =>
  compare(ofSet('rand').map((entry) => ({ ...entry, ratio: 25, seconds: entry.paperSeconds / 2 })));

export const linear = () =>
  compare([
    ...named('4node_32768', 'assets_large', 'phone', 'gbd', 'lands_million').map((entry) => ({
      ...entry,
      ratio: 10,
      seconds: 60,
      mebibytes: GIBIBYTE,
    })),
    ...named('stormg2_1000').map((entry) => ({ ...entry, ratio: 10 })),
    ...named('saphir_50').map((entry) => ({ ...entry, ratio: 3, seconds: entry.paperSeconds })),
  ]);

export const sslp = () =>
  compare([
    ...ofSet('sslp').map((entry) => ({
      ...entry,
      ratio: entry.scenarios >= 50 ? 10 : 3,
      seconds: entry.name.startsWith('sslp_5_') ? Infinity : entry.paperSeconds / 10,
    })),
    ...['25', '50'].map((clients) => ({
      ...generated(`sslpr_5_${clients}_100`, 'sslpr', '--clients', clients),
      ratio: 3,
    })),
  ]);

export const dcap = () =>
  compare(ofSet('dcap').map((entry) => ({ ...entry, ratio: 3, seconds: Math.min(30, entry.paperSeconds) })));

export const sizes = () => compare(ofSet('sizes').map((entry) => ({ ...entry, ratio: 1 / 3 })));
