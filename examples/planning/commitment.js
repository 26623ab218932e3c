// Unit commitment: which generators run in each hour, decided before the wind is known. The day repeats, so its first
// hour follows its last. Peakers, if there are any, are started once the wind is known, and make the recourse integer.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { listOf, nextSeed, normal, randomFrom, total } from './draws.js';
import { runIfMain } from './program.js';

const LOST_LOAD_COST = 1000;
const CURTAILMENT_COST = 5;
const PEAKER = { minimum: 30, capacity: 80 };

const hoursBefore = (day, hour, lag) => day.at((hour - lag) % day.length);

/** A larger generator burns cheaper fuel, and must stay on or off for longer. */
function drawGenerator(random, hours) {
  const capacity = random.between(50, 400);
  return {
    capacity,
    minimum: capacity * random.between(0.3, 0.5),
    ramp: capacity / 2,
    fuelCost: 45 - capacity / 16 + random.between(-4, 4),
    runningCost: 4 * capacity,
    startCost: 25 * capacity,
    holdHours: Math.min(hours, 1 + Math.floor(capacity / 70)),
  };
}

/** The wind in each hour, as a share of the generators' capacity. It follows an autoregressive process. */
function drawWind(random, hours) {
  let anomaly = normal(random);
  return listOf(hours, () => {
    anomaly = normal(random, 0.9 * anomaly, 0.44);
    return Math.max(0, 0.15 + 0.07 * anomaly);
  });
}

/** Declares whether a generator runs in each hour, with its minimum up and down times. */
function schedule(stage, { runningCost, startCost, holdHours }, g, hours) {
  const running = listOf(hours, (h) => stage.variable(`running_${g}_${h}`, { type: 'binary', cost: runningCost }));
  const starts = listOf(hours, (h) => stage.variable(`starts_${g}_${h}`, { upper: 1, cost: startCost }));
  for (let h = 0; h < hours; h++) {
    const recentStarts = sumOf(listOf(holdHours, (lag) => hoursBefore(starts, h, lag)));
    stage.constraint(`startup_${g}_${h}`, starts[h].atLeast(running[h].minus(hoursBefore(running, h, 1))));
    stage.constraint(`stay_on_${g}_${h}`, recentStarts.atMost(running[h]));
    stage.constraint(`stay_off_${g}_${h}`, recentStarts.plus(hoursBefore(running, h, holdHours)).atMost(1));
  }
  return running;
}

/** Declares an output that is zero, or between the unit's limits if it is running. */
function output(stage, name, { minimum, capacity, fuelCost }, running) {
  const power = stage.variable(`power_${name}`, { cost: fuelCost });
  stage.constraint(`capacity_${name}`, power.atMost(running.times(capacity)));
  stage.constraint(`minimum_${name}`, power.atLeast(running.times(minimum)));
  return power;
}

function dispatch(stage, generator, g, running) {
  const powers = running.map((on, h) => output(stage, `${g}_${h}`, generator, on));
  powers.forEach((power, h) => {
    const previous = hoursBefore(powers, h, 1);
    stage.constraint(`ramp_up_${g}_${h}`, power.minus(previous).atMost(generator.ramp));
    stage.constraint(`ramp_down_${g}_${h}`, previous.minus(power).atMost(generator.ramp));
  });
  return powers;
}

function dispatchPeaker(stage, p, hours) {
  return listOf(hours, (h) => {
    const running = stage.variable(`running_peaker_${p}_${h}`, { type: 'binary', cost: 900 + 100 * p });
    return output(stage, `peaker_${p}_${h}`, { ...PEAKER, fuelCost: 70 + 3 * p }, running);
  });
}

export function commitment({ seed = 1, scenarios = 50, units = 20, hours = 24, peakers = 0 } = {}) {
  const random = randomFrom(seed);
  const generators = listOf(units, () => drawGenerator(random, hours));
  const installed = total(generators.map(({ capacity }) => capacity));
  const loads = listOf(hours, (h) => installed * (0.62 + 0.22 * Math.sin((2 * Math.PI * (h - 8)) / 24)));
  return buildProblem({
    name: 'commitment',
    firstStage: (stage) => generators.map((generator, g) => schedule(stage, generator, g, hours)),
    recourse(stage, running, wind) {
      const sources = [
        ...generators.map((generator, g) => dispatch(stage, generator, g, running[g])),
        ...listOf(peakers, (p) => dispatchPeaker(stage, p, hours)),
      ];
      loads.forEach((load, h) => {
        const generated = sumOf(sources.map((powers) => powers[h]));
        const lost = stage.variable(`lost_${h}`, { cost: LOST_LOAD_COST });
        const curtailed = stage.variable(`curtailed_${h}`, { cost: CURTAILMENT_COST });
        const netLoad = load - installed * wind[h];
        stage.constraint(`balance_${h}`, generated.plus(lost).minus(curtailed).equals(netLoad));
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) => drawWind(random, hours)),
  });
}

await runIfMain(import.meta.url, commitment);
