// For progressive hedging: penalties that start low and rise to a ceiling, with an observer that shows the disagreement.
/** @type {import('hedgerow').Plugin} */
export default {
  name: 'rising penalty',
  penalty: ({ iteration, columns }) =>
    columns.map(({ cost }) => 0.001 * Math.max(1, Math.abs(cost)) * Math.min(1 + iteration, 10)),
  observe({ iteration, hedging }) {
    const deviation = Math.max(...(hedging?.columns.map((column) => column.deviation) ?? []));
    if (hedging && iteration % 10 === 0)
      console.error(`iteration ${iteration}: the scenarios differ by up to ${deviation}`);
  },
};
