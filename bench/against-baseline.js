import { baseline, generated, hedgerow, manifest, named, relativeError, requireOptimum, table } from './measure.js';
import { options } from './options.js';

const LONGEST_BASELINE_SECONDS = 600;
const SHORT_RUN_SECONDS = 10;

/** The baseline is stopped after a multiple of Hedgerow's time, but gets all of that time on a short run. */
const baselineLimit = (stopMultiple, seconds) =>
  Math.min(LONGEST_BASELINE_SECONDS, Math.max(stopMultiple * seconds, Math.min(seconds, SHORT_RUN_SECONDS)));

const stoppedAfter = (stopMultiple, entries) => entries.map((entry) => ({ ...entry, stopMultiple }));

/** Each row is an instance, with the `stopMultiple` of Hedgerow's time after which the baseline is stopped. */
function compare(rows, { withBaseline = options.withBaseline } = {}) {
  const print = table('instance', 'method', 'seconds', 'MiB', 'iterations', 'solves', 'HiGHS', 'ratio', 'paper');
  for (const row of rows) {
    const { name, stopMultiple, paperSeconds = '' } = row;
    const result = requireOptimum(hedgerow('solve', ...row.args), row);
    const limit = baselineLimit(stopMultiple, result.wall);
    const native = withBaseline ? baseline(row, limit) : undefined;
    const finished = native?.status === 'optimal';
    if (finished && relativeError(result.objective, native.objective) > 2e-4) {
      throw new Error(`${name}: ${result.objective}, but HiGHS finds ${native.objective}`);
    }
    const nativeSeconds = finished ? native.seconds : limit;
    const more = finished ? '' : 'more than ';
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
    ),
    { withBaseline: false },
  );

export const rand = () => compare(stoppedAfter(25.5, ofSet('rand')));

export const linear = () =>
  compare([
    ...stoppedAfter(10.2, named('4node_32768', 'assets_large', 'phone', 'gbd', 'lands_million', 'stormg2_1000')),
    ...stoppedAfter(3.06, named('saphir_50')),
  ]);

export const multistage = () =>
  compare(
    stoppedAfter(
      20.4,
      ofSet('multistage').filter(({ optimum }) => optimum !== undefined),
    ),
  );

export const sslp = () =>
  compare([
    ...ofSet('sslp').map((entry) => ({ ...entry, stopMultiple: entry.scenarios >= 50 ? 10.2 : 3.06 })),
    ...stoppedAfter(
      3.06,
      ['25', '50'].map((clients) => generated(`sslpr_5_${clients}_100`, 'sslpr', '--clients', clients)),
    ),
  ]);

export const dcap = () => compare(stoppedAfter(3.06, ofSet('dcap')));

export const sizes = () => compare(stoppedAfter(0.34, ofSet('sizes')));
