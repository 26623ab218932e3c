/** The instances of each subject. One is made only when it is loaded, as its command-line `args` and any known optimum. */
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { example, here, named, PYTHON, scratch } from './measure.js';

export function hydro(stages) {
  const stem = join(scratch, `hydro_${stages}`);
  execFileSync(process.execPath, [here('write-hydro.js'), String(stages), stem]);
  return stem;
}

const inFolder = (...path) => join(process.env.HEDGEROW_INSTANCES, ...path);
const each = (load, ...names) => names.map((name) => ({ name, load: () => load(name) }));
const published = (...names) => each((name) => named(name)[0], ...names);
const examples = (...names) => each((name) => example(name, 1), ...names);

const FIRST_STAGES = {
  refinery: ['Contract*'],
  relief: ['Build*', 'Stock*', 'FirstCost'],
  roster: ['Hired*', 'Works*'],
};

/** A model of bench/models, as Pyomo or PuLP writes it. */
function written(name) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  execFileSync(PYTHON, [here(`models/${name}.py`), folder]);
  return { args: [folder, '--first-stage', ...FIRST_STAGES[name]] };
}

const REAL = [
  ...['aircond-startups', 'battery', 'forestry', 'netdes-30-10', 'netdes-50-30', 'networkflow-3', 'networkflow-10'],
  ...['pypsa-model-energy', 'pypsa-stochastic', 'sizes-3', 'uc-3', 'usar-10'],
];

export const SUBJECTS = {
  linear: [
    ...published('rand0_2000', 'rand1_2000', 'rand2_10000', '4node_32768', 'gbd', 'lands_million'),
    ...published('stormg2_8', 'stormg2_1000', 'saphir_50'),
    ...examples('stocking', 'portfolio', 'expansion'),
  ],
  trees: published('pltexpa6_6', 'fxm4_16', 'sgpf5y5', 'wati_10_256'),
  integer: published('sslp_5_25_100', 'sslp_10_50_1000', 'sslp_15_45_15', 'dcap233_500', 'dcap342_500', 'sizes3'),
  planning: examples(
    'facility',
    'network',
    'commitment',
    'lots',
    'fleet',
    'supply-chain',
    'operating-rooms',
    'knapsacks',
  ),
  real: [
    ...each((name) => ({ args: [inFolder('real', name)], whole: inFolder('real', `${name}.lp.gz`) }), ...REAL),
    ...each(written, ...Object.keys(FIRST_STAGES)),
  ],
};

/** The examples that are soon proven, each with its wordy form. */
export const WORDY = each(
  (name) => [example(name, 1), example(name, 1, { wordy: 1 })],
  ...['facility', 'network', 'stocking', 'portfolio', 'expansion'],
);

/** Each problem, and the same as scrambled flat files without and with copies, or as its own tool's flat file. */
export const FLAT = [
  ...each(
    (name) => [
      example(name, 1),
      ...['shared', 'copies'].map((flat) => ({ args: [`${example(name, 1, { flat }).args[0]}.lp`] })),
    ],
    ...['facility', 'network', 'stocking', 'portfolio', 'expansion', 'fleet'],
    ...['commitment', 'lots', 'supply-chain', 'operating-rooms', 'knapsacks'],
  ),
  ...each((name) => [name, `${name}.lp.gz`].map((own) => ({ args: [inFolder('real', own)] })), ...REAL),
];

export const HORIZONS = [
  ...each((name) => ({ args: [hydro(Number(name.slice('hydro_'.length)))] }), 'hydro_12', 'hydro_120'),
  ...each((name) => ({ args: [inFolder('sof', `${name}.sof.json`)] }), 'generation_expansion'),
  ...each((name) => ({ args: [inFolder('sof', `${name}.sof.json.gz`)] }), 'user_0001'),
];
