/** A folder of one file a scenario, against the same problem as SMPS. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readScenarioFolder, readSmps } from '../dist/index.js';
import { hedgerow, median, named, requireOptimum, scratch, table } from './measure.js';

const SENSES = { L: '<=', G: '>=', E: '=' };

function termsByRow({ rowNames, matrix: { starts, indices, values } }) {
  return rowNames.map((_, i) =>
    Array.from(indices.subarray(starts[i], starts[i + 1]), (j, k) => [j, values[starts[i] + k]]),
  );
}

/** Each gives the text for some right-hand sides, which are all that is random here. Lower bounds are zero. */
const WRITERS = {
  lp(core) {
    const { columnNames, rowNames, rowTypes, cost, columnUpper, integer } = core;
    const sum = (terms) =>
      terms.map(([j, value]) => `${value < 0 ? '-' : '+'} ${Math.abs(value)} ${columnNames[j]}`).join('\n ');
    const rows = termsByRow(core).map((terms, i) => ` ${rowNames[i]}: ${sum(terms)} ${SENSES[rowTypes[i]]} `);
    const head = `Minimize\n cost: ${sum([...cost.entries()])}\nSubject To\n`;
    const bounds = columnNames.map((name, j) => (columnUpper[j] < Infinity ? ` ${name} <= ${columnUpper[j]}\n` : ''));
    const tail = `\nBounds\n${bounds.join('')}Generals\n ${columnNames.filter((_, j) => integer[j]).join('\n ')}\nEnd\n`;
    return (rhs) => head + rows.map((row, i) => row + rhs[i]).join('\n') + tail;
  },
  mps(core) {
    const { columnNames, rowNames, rowTypes, cost, columnUpper, integer } = core;
    const line = (first, second, value) => `    ${first.padEnd(8)}  ${second.padEnd(8)}  ${value}\n`;
    const columns = columnNames.map((name, j) => line(name, 'cost', cost[j]));
    termsByRow(core).forEach((terms, i) => {
      for (const [j, value] of terms) columns[j] += line(columnNames[j], rowNames[i], value);
    });
    const rows = rowNames.map((name, i) => ` ${rowTypes[i]}  ${name}\n`);
    const head = `NAME\nROWS\n N  cost\n${rows.join('')}COLUMNS\n${columns.join('')}RHS\n`;
    const bounds = columnNames.map((name, j) =>
      columnUpper[j] < Infinity ? ` ${integer[j] ? 'UI' : 'UP'} BOUND ${name} ${columnUpper[j]}\n` : '',
    );
    const tail = `BOUNDS\n${bounds.join('')}ENDATA\n`;
    return (rhs) => head + rowNames.map((name, i) => (rhs[i] ? line('RHS', name, rhs[i]) : '')).join('') + tail;
  },
};

/** Beyond the problem's scenarios it starts over. Returns the bytes written. */
function writeFolder({ core, distribution: { entries, discrete } }, folder, format, files) {
  const { rows, starts, indices, values } = discrete[0].outcomes;
  const textOf = WRITERS[format](core);
  mkdirSync(folder);
  let bytes = 0;
  for (let file = 0; file < files; file++) {
    const rhs = core.rhs.slice();
    for (let k = starts[file % rows]; k < starts[(file % rows) + 1]; k++) rhs[entries[indices[k]].row] = values[k];
    const text = textOf(rhs);
    writeFileSync(join(folder, `s${file + 1}.${format}`), text);
    bytes += text.length;
  }
  return bytes;
}

async function secondsToRead(folder, firstStage) {
  const runs = [];
  while (runs.length < 3) {
    const started = performance.now();
    await readScenarioFolder(folder, { firstStage });
    runs.push((performance.now() - started) / 1000);
  }
  return runs.sort((a, b) => a - b)[1];
}

export async function folders() {
  const [instance] = named('sslp_10_50_500');
  const problem = await readSmps(instance.args);
  const firstStage = problem.core.columnNames.slice(0, problem.firstColumns);
  const solved = (...args) => median(() => requireOptimum(hedgerow('solve', ...args), instance)).wall;
  const print = table('measure', 'value', 'goal');
  for (const format of Object.keys(WRITERS)) {
    const [few, many] = [500, 5000].map((files) => join(scratch, `${format}-${files}`));
    const megabytes = writeFolder(problem, few, format, 500) / 1e6;
    writeFolder(problem, many, format, 5000);
    const [short, long] = [await secondsToRead(few, firstStage), await secondsToRead(many, firstStage)];
    rmSync(many, { recursive: true });
    const files = `500 ${format.toUpperCase()} files`;
    print(`reading ${files}, ${megabytes.toFixed(1)} MB`, `${(megabytes / short).toFixed(0)} MB/s`, 'at least 20');
    print('reading ten times as many', `${(long / short).toFixed(1)} times as long`, 'at most 12');
    if (format !== 'lp') continue;
    const [smps, own] = [solved(...instance.args), solved(few, '--first-stage', ...firstStage)];
    print(`${instance.name} as SMPS`, `${smps.toFixed(1)} s`, '');
    print(`the same as ${files}`, `${own.toFixed(1)} s`, `at most ${(1.5 * smps + short).toFixed(1)}`);
  }
}
