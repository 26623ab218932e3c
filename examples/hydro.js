// A year of one reservoir, with made-up data. Run it with: node examples/hydro.js [policy file]
// Each month brings some inflow. Water that is kept may save dear gas in a dry autumn, or be spilled in a wet spring.
import { realpathSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildProblem, readPolicy, simulate, solve } from 'hedgerow';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
// Water is counted in the GWh that it yields, and money in thousands.
const DEMAND = [130, 125, 115, 100, 90, 85, 85, 90, 100, 110, 120, 130];
const USUAL_INFLOW = [40, 45, 70, 120, 150, 110, 60, 35, 30, 45, 55, 45];
const WETNESS = [0.35, 0.55, 0.7, 0.85, 0.95, 1.05, 1.15, 1.3, 1.45, 1.65];
const [CAPACITY, TURBINES, AT_START] = [260, 110, 140];
const PLANTS = [
  { name: 'coal', cost: 30, upper: 30 },
  { name: 'gas', cost: 70, upper: 35 },
  { name: 'imports', cost: 200 },
];

function month(stage, before, inflow, t) {
  const stored = stage.variable('stored', { upper: CAPACITY });
  // The year must leave a reserve for the next, or pay for what it lacks.
  if (t === MONTHS.length - 1)
    stage.constraint('reserve', stored.plus(stage.variable('lack', { cost: 120 })).atLeast(AT_START));
  const released = stage.variable('released', { upper: TURBINES });
  const spilled = stage.variable('spilled');
  const supply = PLANTS.reduce((total, { name, ...plant }) => total.plus(stage.variable(name, plant)), released);
  stage.constraint('inflow', stored.plus(released).plus(spilled).minus(before).equals(inflow));
  stage.constraint('demand', supply.equals(DEMAND[t]));
  return stored;
}

export const hydro = buildProblem({
  name: 'hydro',
  stageNames: MONTHS,
  firstStage: (stage) => month(stage, AT_START, USUAL_INFLOW[0], 0),
  recourse: month,
  independent: USUAL_INFLOW.slice(1).map((usual) => WETNESS.map((share) => ({ data: share * usual }))),
});

if (process.argv[1] && realpathSync(process.argv[1]) === fileURLToPath(import.meta.url)) {
  const file = process.argv[2] ?? 'hydro-policy.json';
  const { status, bound } = await solve(hydro, { policy: file });
  const { mean, interval } = await simulate(hydro, file, { seed: 2 });
  const policy = await readPolicy(hydro, file);
  const { decision } = policy.decide({ stage: 'aug', state: { stored: 150 }, seen: { inflow: 20 } });
  const waterValue = -policy.valueAfter({ stage: 'aug', state: { stored: decision.stored } }).slopes.stored;
  console.log(JSON.stringify({ status, bound, mean, interval, dryAugust: decision, waterValue }));
}
