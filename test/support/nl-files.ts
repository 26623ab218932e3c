const header = (kind, integers) =>
  [
    `${kind}3 1 1 0\t# problem bakery`,
    ' 2 3 1 1 0',
    ' 0 0',
    ' 0 0',
    ' 0 0 0',
    ' 0 0 1 1',
    ` 0 ${integers} 0 0 0`,
    ' 4 2',
    ' 0 0',
    ' 0 0 0 0 0',
    '',
  ].join('\n');

/** Maximise 3x + 5y + 7 with x <= 4, 2y + 1 <= 14 and 1 <= 3x + 2y <= 18. A string is a key, and a list holds a real number. */
const BODY = [
  ['C', 0],
  ['n', [0]],
  ['C', 1],
  ['n', [1]],
  ['C', 2],
  ['n', [0]],
  ['O', 0, 1],
  ['n', [7]],
  ['x', 1],
  [0, [1.5]],
  ['r'],
  ['1', [4]],
  ['1', [14]],
  ['0', [1], [18]],
  ['b'],
  ['2', [0]],
  ['2', [0]],
  ['k', 1],
  [2],
  ['J', 0, 1],
  [0, [1]],
  ['J', 1, 1],
  [1, [2]],
  ['J', 2, 2],
  [0, [3]],
  [1, [2]],
  ['G', 0, 2],
  [0, [3]],
  [1, [5]],
];
export const text = (integers = 0) =>
  `${header('g', integers)}${BODY.map((line) => line.join(' ').replace(/^([a-z]) /i, '$1')).join('\n')}\n`;
const bytesOf = (item) =>
  Buffer.from(
    typeof item === 'string' ? item : (Array.isArray(item) ? Float64Array.from(item) : Int32Array.of(item)).buffer,
  );
export const binary = () => Buffer.concat([header('b', 0), ...BODY.flat()].map(bytesOf));
