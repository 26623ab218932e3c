import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { it } from 'vitest';
import { readSmps } from '../../src/io/smps/read.js';

const folder = process.env.HEDGEROW_INSTANCES;

/** `it`, where something outside the project is at hand. Without it the test is skipped, or in CI fails. */
export function needing(available, advice) {
  if (available) return it;
  return (name) =>
    it(name, ({ skip }) => {
      if (process.env.CI) throw new Error(advice);
      skip(advice);
    });
}

export const withInstances = needing(
  folder,
  'set HEDGEROW_INSTANCES to a folder of public instances with a manifest.json',
);

export async function instance(name) {
  const entry = JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')).find((other) => other.name === name);
  const files = [entry.core, entry.time, entry.stoch].map((file) => join(folder, file));
  return { ...entry, files, problem: await readSmps(files, { maximize: entry.maximize }) };
}

export const sofInstance = (file) => join(folder, 'sof', file);
