/** Sets that give each solver a fixed time on the models of examples/planning, and compare how far they get. */
import { baseline, example, hedgerow, named, percent, requireBracket, table } from './measure.js';
import { options } from './options.js';
import { setOf } from './sets.js';

const SECONDS = 60;
const METHOD_SECONDS = 10;
const VARIANT_SECONDS = 15;
const METHODS = ['benders', 'dd', 'ph'];
const BOUND_TOLERANCE = 1e-6;

const PLANNING = ['facility', 'network', 'commitment', 'lots', 'fleet'];
const UNTUNED = ['supply-chain', 'operating-rooms', 'knapsacks'];

const seeded = (families, seeds) =>
  families.flatMap((family) =>
    seeds.map((seed) => ({ family, name: `${family}_${seed}`, load: () => example(family, seed) })),
  );
const published = (name) => ({ family: name, name, load: () => named(name)[0] });
const CARGO = published('siplib2_cargo_10');

const figure = (value) => (value === null ? '-' : Number(value.toPrecision(8)));
const gapOf = ({ objective, bound }) =>
  objective === null || bound === null ? '-' : percent(Math.abs(objective - bound) / Math.abs(objective), 3);

/** Throws if the bound of any of the named results passes the objective of any, or a known optimum is not between. */
function requireAgreement(entry, sense, results) {
  const sign = sense === 'maximize' ? -1 : 1;
  for (const [prover, { bound }] of results) {
    for (const [finder, { objective }] of results) {
      if (bound !== null && objective !== null && sign * (bound - objective) > BOUND_TOLERANCE * Math.abs(objective)) {
        throw new Error(
          `${entry.name}: the bound ${bound} of ${prover} passes the objective ${objective} of ${finder}`,
        );
      }
    }
  }
  if (entry.optimum !== undefined) for (const [, result] of results) requireBracket(result, entry);
}

function againstBaseline(instances) {
  const seconds = options.seconds ?? SECONDS;
  const sideHeadings = ['status', 'seconds', 'objective', 'gap'];
  const side = (result, time) => [result.status, time?.toFixed(1) ?? '-', figure(result.objective), gapOf(result)];
  const print = table(
    'instance',
    'method',
    'MiB',
    ...sideHeadings,
    ...sideHeadings.map((heading) => `HiGHS ${heading}`),
  );
  for (const { load } of instances) {
    const entry = load();
    const result = hedgerow('solve', ...entry.args, '--time-limit', String(seconds));
    const native = options.withBaseline ? baseline(entry, seconds) : undefined;
    print(
      entry.name,
      result.method,
      result.mebibytes.toFixed(0),
      ...side(result, result.wall),
      ...(native ? side(native, native.seconds) : sideHeadings.map(() => '')),
    );
    requireAgreement(entry, result.sense, [['Hedgerow', result], ...(native ? [['HiGHS', native]] : [])]);
  }
}

/** The method's result, or nothing if the command refuses it as unsuited to the problem. */
function attempt({ args }, method) {
  try {
    return hedgerow('solve', ...args, '--method', method, '--time-limit', String(options.seconds ?? METHOD_SECONDS));
  } catch (error) {
    if (error.exitCode === 2 && error.stderr.includes('use --method')) return undefined;
    throw error;
  }
}

function byMethod(instances) {
  const print = table('instance', ...METHODS.flatMap((method) => [`${method} objective`, `${method} bound`]));
  for (const { load } of instances) {
    const entry = load();
    const results = METHODS.map((method) => attempt(entry, method));
    print(
      entry.name,
      ...results.flatMap((result) => (result ? [result.objective, result.bound].map(figure) : ['refused', ''])),
    );
    const solved = results.filter(Boolean);
    requireAgreement(
      entry,
      solved[0]?.sense,
      solved.map((result) => [result.method, result]),
    );
  }
}

/** The options that are not the default, each beside the default on a model that it could suit. */
const VARIANTS = [
  ['lots', 'benders', ['', '--vnds never', '--master mip', '--covering-cuts', '--strengthening bounds']],
  ['facility', 'benders', ['', '--covering-cuts', '--strengthening none']],
  ['fleet', 'benders', ['', '--lagrangian-cuts none', '--lagrangian-cuts strengthened', '--lagrangian-cuts cross']],
  ['fleet', 'dd', ['', '--dual-search volume', '--dual-search subgradient', '--warm-up never']],
];

function byOption() {
  const print = table('instance', 'options', 'seconds', 'objective', 'gap');
  for (const [family, method, variants] of VARIANTS) {
    const entry = example(family, 1);
    const limit = ['--time-limit', String(options.seconds ?? VARIANT_SECONDS)];
    const results = variants.map((variant) => {
      const flags = `--method ${method} ${variant}`.trim();
      const result = hedgerow('solve', ...entry.args, ...flags.split(' '), ...limit);
      print(entry.name, `\`${flags}\``, result.wall.toFixed(1), figure(result.objective), gapOf(result));
      return [flags, result];
    });
    requireAgreement(entry, results[0][1].sense, results);
  }
}

export const planningSets = {
  planning: setOf(againstBaseline, [...seeded(PLANNING, [1, 2]), CARGO]),
  untuned: setOf(againstBaseline, seeded(UNTUNED, [1, 2])),
  'planning-methods': setOf(byMethod, [...seeded(PLANNING, [1]), CARGO]),
  'planning-options': byOption,
};
