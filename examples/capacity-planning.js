// How many megawatts of each technology to build before load, gas price and wind are known. Costs are in thousands a year.
import { fileURLToPath } from 'node:url';
import { buildProblem, evaluate, readScenarios, solve, sumOf } from 'hedgerow';

const technologies = [
  { name: 'wind', capital: 130, running: () => 0, available: (outlook) => outlook['wind factor'] },
  { name: 'nuclear', capital: 520, running: () => 12, available: () => 0.9 },
  { name: 'combinedCycle', capital: 95, running: (outlook) => 1.8 * outlook['gas price'], available: () => 0.92 },
  { name: 'peaker', capital: 55, running: (outlook) => 2.9 * outlook['gas price'], available: () => 0.95 },
];
const periods = [
  { name: 'base', hours: 7760 },
  { name: 'peak', hours: 1000 },
];
const LOST_LOAD_PRICE = 3000;

const file = fileURLToPath(new URL('capacity-planning.csv', import.meta.url));
const problem = buildProblem({
  name: 'capacity planning',
  firstStage: (stage) => technologies.map(({ name, capital }) => stage.variable(name, { cost: capital })),
  recourse(stage, built, outlook) {
    for (const { name: period, hours } of periods) {
      const outputs = technologies.map(({ name, running, available }, k) => {
        const output = stage.variable(`${name}_${period}`, { cost: (hours * running(outlook)) / 1000 });
        stage.constraint(`limit_${name}_${period}`, output.atMost(built[k].times(available(outlook))));
        return output;
      });
      const lost = stage.variable(`lost_${period}`, { cost: (hours * LOST_LOAD_PRICE) / 1000 });
      stage.constraint(`load_${period}`, sumOf([...outputs, lost]).atLeast(outlook[`${period} load`]));
    }
  },
  scenarios: await readScenarios(file, ['base load', 'peak load', 'gas price', 'wind factor']),
});

const plans = { neutral: {}, averse: { risk: 'cvar', alpha: 0.9, riskWeight: 0.7 } };
for (const [plan, options] of Object.entries(plans)) {
  const { firstStage } = await solve(problem, options);
  const { mean, conditionalValueAtRisk, worst } = await evaluate(problem, firstStage, { alpha: 0.9 });
  console.log(JSON.stringify({ plan, firstStage, mean, conditionalValueAtRisk, worst: worst[0].scenario }));
}
