// A primal heuristic for any method: try the point in hand, rounded to tens.
/** @type {import('hedgerow').Plugin} */
export default {
  name: 'round numbers',
  propose: ({ trial }) =>
    trial && Object.fromEntries(Object.entries(trial).map(([name, value]) => [name, 10 * Math.round(value / 10)])),
};
