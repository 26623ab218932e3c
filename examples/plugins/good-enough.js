// A stopping rule for any method: settle for a gap of 5%.
/** @type {import('hedgerow').Plugin} */
export default {
  name: 'good enough',
  stop: ({ gap }) => gap !== null && gap < 0.05 && `the gap is ${(100 * gap).toFixed(1)}%`,
};
