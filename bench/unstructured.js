/** Seeded models that have nothing to split, as the lines of an LP file. */
import { listOf, randomFrom } from '../examples/planning/draws.js';

const sumOf = (terms) => terms.map(([value, name]) => `${value < 0 ? '' : '+'}${value} ${name}`).join(' ');

/** Each row is to be covered by `each` columns, drawn from all of them. */
export function* covering({ rows, columns, each, integer = false }) {
  const random = randomFrom(1);
  const whole = (from, to) => Math.floor(random.between(from, to));
  yield* ['minimize', sumOf(listOf(columns, (j) => [whole(1, 100), `x${j}`])), 'subject to'];
  for (let i = 0; i < rows; i++)
    yield `${sumOf(listOf(each, () => [integer ? 1 : whole(1, 10), `x${whole(0, columns)}`]))} >= ${integer ? 1 : whole(5, 20)}`;
  if (integer) yield* ['binary', ...listOf(columns, (j) => `x${j}`)];
  yield 'end';
}

/** Every source ships to every sink. */
export function* transport({ places }) {
  const random = randomFrom(1);
  const all = listOf(places, (k) => k);
  const cost = () => Number(random.between(1, 100).toFixed(2));
  yield* ['minimize', ...all.map((i) => sumOf(all.map((j) => [cost(), `x${i}_${j}`]))), 'subject to'];
  for (const i of all) yield `${sumOf(all.map((j) => [1, `x${i}_${j}`]))} <= ${60 + cost()}`;
  for (const j of all) yield `${sumOf(all.map((i) => [1, `x${i}_${j}`]))} >= ${50 + cost()}`;
  yield 'end';
}
