import { scenarioCount } from '../model/distribution.js';
import { senseSign, type Problem } from '../model/problem.js';
import { sequence, sum } from '../model/vectors.js';
import { sampled } from '../run/sample.js';
import { scenarioOutcomes, totalCosts } from '../study/outcomes.js';
import type { ReportData } from './data.js';

const MOST_SCENARIOS = 5000;
const BINS = 30;

/** A log holds only sums over batches, so the decision is evaluated here, scenario by scenario. */
export async function scenarioCosts(whole: Problem, point: Float64Array): Promise<ReportData['scenarioCosts']> {
  const count = scenarioCount(whole.distribution);
  const problem = await sampled(whole, count > MOST_SCENARIOS ? { sample: MOST_SCENARIOS } : {});
  const outcomes = await scenarioOutcomes(problem, { point }, {});
  const values = totalCosts(problem, point, outcomes).map((total) => senseSign(problem.sense) * total);
  const counted = sequence(0, values.length).filter((s) => outcomes.probabilities[s] > 0 && Number.isFinite(values[s]));
  const low = Math.min(...counted.map((s) => values[s]));
  const width = (Math.max(...counted.map((s) => values[s])) - low) / BINS || 1;
  const bins = sequence(0, BINS).map((k): [number, number, number] => [low + k * width, low + (k + 1) * width, 0]);
  const total = sum(outcomes.probabilities);
  for (const s of counted)
    bins[Math.min(BINS - 1, Math.floor((values[s] - low) / width))][2] += outcomes.probabilities[s] / total;
  const scope =
    count > MOST_SCENARIOS ? `a sample of ${MOST_SCENARIOS} of the ${count} scenarios` : `all ${count} scenarios`;
  return { note: `The objective of both stages at the final decision, over ${scope}.`, bins };
}
