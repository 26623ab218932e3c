/** Writes a set's table into docs/benchmarks.md, in place of the one under its mark. */
import { readFileSync, writeFileSync } from 'node:fs';
import { here } from './measure.js';

const PAGE = here('../docs/benchmarks.md');

export function writeTable(set, lines) {
  const page = readFileSync(PAGE, 'utf8');
  const place = new RegExp(`(<!--${set}-->\\n)(\\|.*\\n)*`);
  if (!place.test(page)) throw new Error(`docs/benchmarks.md has no mark for the set ${set}`);
  writeFileSync(
    PAGE,
    page.replace(place, (_, mark) => `${mark}${lines.join('\n')}\n`),
  );
}
