import { scenarioProbability, type Distribution } from '../../../model/distribution.js';
import { sum } from '../../../model/vectors.js';
import { scenariosOfGroup, type Layout } from '../../contracts/layout.js';

/** No bundle's probability is below this share of the average, since its costs are divided by it. */
const LIGHTEST = 0.05;

/**
 * Each bundle's probability w, made positive and summing to one. With
 *   f[b](x) = c'x + (the sum of p(s) Q(s, x) over bundle b) / w[b],
 * the objective is the sum of w[b] f[b] whatever w is. So the scenarios' probabilities count as written even if they
 * do not sum to one, and a bundle whose scenarios have probability zero keeps its constraints.
 */
export function bundleProbabilities(distribution: Distribution, layout: Layout): Float64Array {
  const written = new Float64Array(layout.groups).map((_, bundle) => {
    const [from, to] = scenariosOfGroup(layout, bundle);
    let total = 0;
    for (let scenario = from; scenario < to; scenario++) total += scenarioProbability(distribution, scenario);
    return total;
  });
  return madePositive(written);
}

export function madePositive(written: Float64Array): Float64Array {
  const raised = written.map((probability) => Math.max(probability, LIGHTEST / written.length));
  const total = sum(raised);
  return raised.map((probability) => probability / total);
}
