// Operating-room allocation: which rooms to open for a day, and where to put each surgery, before it is known how long
// the surgeries take. A room that runs late pays overtime. The rooms are alike, and no row breaks the symmetry.
import { buildProblem, sampleScenarios, sumOf } from 'hedgerow';
import { listOf, lognormal, nextSeed, randomFrom } from './draws.js';
import { runIfMain } from './program.js';

const OPENING_COST = 4800;
const REGULAR_MINUTES = 480;
const OVERTIME_COST_PER_MINUTE = 40;

export function operatingRooms({ seed = 1, scenarios = 100, rooms = 8, surgeries = 20 } = {}) {
  const random = randomFrom(seed);
  const cases = listOf(surgeries, () => ({
    medianMinutes: random.between(45, 220),
    spread: random.between(0.15, 0.45),
  }));
  return buildProblem({
    name: 'operating-rooms',
    firstStage(stage) {
      const theatres = listOf(rooms, (r) => {
        const open = stage.variable(`open_${r}`, { type: 'binary', cost: OPENING_COST });
        const booked = listOf(surgeries, (s) => stage.variable(`surgery_${s}_in_${r}`, { type: 'binary' }));
        booked.forEach((booking, s) => stage.constraint(`needs_open_${s}_${r}`, booking.atMost(open)));
        return { open, booked };
      });
      for (let s = 0; s < surgeries; s++) {
        stage.constraint(`one_room_${s}`, sumOf(theatres.map(({ booked }) => booked[s])).equals(1));
      }
      return theatres;
    },
    recourse(stage, theatres, minutes) {
      theatres.forEach(({ open, booked }, r) => {
        const busy = sumOf(booked.map((booking, s) => booking.times(minutes[s])));
        const overtime = stage.variable(`overtime_${r}`, { cost: OVERTIME_COST_PER_MINUTE });
        stage.constraint(`day_${r}`, busy.atMost(open.times(REGULAR_MINUTES).plus(overtime)));
      });
    },
    scenarios: sampleScenarios(scenarios, nextSeed(random), (random) =>
      cases.map(({ medianMinutes, spread }) => lognormal(random, medianMinutes, spread)),
    ),
  });
}

await runIfMain(import.meta.url, operatingRooms);
