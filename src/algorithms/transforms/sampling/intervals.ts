import studentQuantile from '@stdlib/stats-base-dists-t-quantile';
import { sum } from '../../../model/vectors.js';

/** The mean of independent values, and how far the truth may lie to one side of it at this confidence. */
export function meanWithMargin(values: readonly number[], confidence: number): { mean: number; margin: number } {
  const mean = sum(values) / values.length;
  if (!Number.isFinite(mean)) return { mean, margin: 0 };
  const variance = sum(values.map((value) => (value - mean) ** 2)) / (values.length - 1);
  return { mean, margin: studentQuantile(confidence, values.length - 1) * Math.sqrt(variance / values.length) };
}
