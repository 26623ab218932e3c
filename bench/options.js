/** The benchmarks' command line. */
import { parseArgs } from 'node:util';

const USAGE =
  'usage: npm run bench -- [SET...] [--write] [--against FOLDER] [--no-baseline] [--only NAME[,NAME]] [--seconds N]';

export function refuse(message) {
  console.error(`${message}\n${USAGE}`);
  process.exit(2);
}

function parse() {
  const options = {
    write: { type: 'boolean' },
    against: { type: 'string' },
    'no-baseline': { type: 'boolean' },
    only: { type: 'string' },
    seconds: { type: 'string' },
  };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

const { values, positionals } = parse();

export const options = {
  sets: positionals,
  write: values.write,
  against: values.against,
  withBaseline: !values['no-baseline'],
  only: values.only?.split(','),
  seconds: values.seconds === undefined ? undefined : Number(values.seconds),
};

if (options.seconds !== undefined && !(options.seconds > 0 && options.seconds < Infinity)) {
  refuse(`--seconds must be a positive number, not '${values.seconds}'`);
}
