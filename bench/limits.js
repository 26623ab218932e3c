import { createWriteStream, statSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileURLToPath } from 'node:url';
import { hedgerow, median, named, scratch, table } from './measure.js';

const FARMER = fileURLToPath(new URL('../examples/farmer/farmer', import.meta.url));

const YIELDS = ['WHEAT FEEDWHT', 'CORN FEEDCRN', 'BEETS BEETCROP'];

/** The farmer's problem with as many scenarios as fill a stoch file of this size. */
async function farmerOf(megabytes) {
  const stem = join(scratch, `farmer-${megabytes}`);
  const scenario = (s, probability) =>
    ` SC S${String(s).padStart(8, '0')} ROOT ${probability.toExponential(12)} STAGE2\n` +
    YIELDS.map((entry, k) => `    ${entry} ${(2 + ((s * (7 + k)) % 1000) / 1000).toFixed(6)}\n`).join('');
  const count = Math.ceil((megabytes * 1e6) / scenario(0, 1e-6).length);
  await pipeline(
    function* () {
      yield 'STOCH\nSCENARIOS DISCRETE\n';
      for (let from = 0; from < count; from += 1000) {
        yield Array.from({ length: Math.min(1000, count - from) }, (_, k) => scenario(from + k, 1 / count)).join('');
      }
      yield 'ENDATA\n';
    },
    createWriteStream(`${stem}.sto`),
  );
  for (const ending of ['cor', 'tim']) await copyFile(`${FARMER}.${ending}`, `${stem}.${ending}`);
  return stem;
}

export async function reading() {
  const print = table('stoch file', 'scenarios', 'seconds', 'MiB');
  let small;
  for (const megabytes of [20, 200]) {
    const stem = await farmerOf(megabytes);
    const result = median(() => hedgerow('inspect', stem));
    const figure = (key, digits) =>
      `${result[key].toFixed(digits)}${small ? ` (${(result[key] / small[key]).toFixed(1)} times)` : ''}`;
    print(
      `${Math.round(statSync(`${stem}.sto`).size / 1e6)} MB`,
      result.scenarios,
      figure('wall', 1),
      figure('mebibytes', 0),
    );
    small = result;
  }
}

const LIMIT_SECONDS = 3;

export function deadlines() {
  const print = table('command', 'busy with', 'status', 'seconds');
  for (const [command, name, busy, ...flags] of [
    ['solve', 'rand2_2000', 'one LP', '--method', 'ef'],
    ['solve', 'sizes10', 'one MIP'],
    ['solve', 'sslp_10_50_1000', 'bundles of 500 scenarios', '--method', 'dd', '--bundles', '2'],
    ['solve', 'lands_million', 'a million cuts a pass', '--cuts', 'multi'],
    ['estimate', 'ssn', 'samples'],
    ['analyze', 'dcap342_500', 'scenario MIPs'],
  ]) {
    const { status, wall } = hedgerow(command, ...named(name)[0].args, ...flags, '--time-limit', String(LIMIT_SECONDS));
    print(`\`${[command, name, ...flags].join(' ')}\``, busy, status, wall.toFixed(1));
  }
}

const RUN_SECONDS = 45;

export function memory() {
  const print = table('command', 'seconds', 'iterations', 'MiB: first third', 'second', 'last');
  for (const [command, name, ...flags] of [
    ['solve', 'ssn', '--sample', '50', '--stabilization', 'none', '--cuts', 'single'],
    ['solve', 'rand0_2000', '--sample', '20', '--method', 'ph', '--gap', '0'],
    ['solve', 'dcap332_200', '--branching', 'dantzig-wolfe'],
    ['estimate', 'gbd', '--replications', '200'],
  ]) {
    const { wall, iterations, residentMebibytes } = hedgerow(
      command,
      ...named(name)[0].args,
      ...flags,
      '--time-limit',
      String(RUN_SECONDS),
    );
    const third = Math.ceil(residentMebibytes.length / 3);
    const peaks = [0, 1, 2].map((k) => Math.max(...residentMebibytes.slice(k * third, (k + 1) * third)).toFixed(0));
    print(`\`${[command, name, ...flags].join(' ')}\``, wall.toFixed(0), iterations, ...peaks);
  }
}
