import * as z from 'zod';
import { InputError, messageOf } from '../../model/errors.js';
import { readTextFile } from '../text-file.js';

const values = z.record(z.string(), z.number());

/** A decision from JSON: a result with `firstStage`, or a plain object from names to values. */
export async function readDecision(file: string): Promise<Record<string, number>> {
  const text = await readTextFile(file);
  let content: unknown;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw new InputError(`not JSON (${messageOf(error)})`, { file });
  }
  const parsed = z
    .union([z.object({ firstStage: values }).transform(({ firstStage }) => firstStage), values])
    .safeParse(content);
  if (parsed.success) return parsed.data;
  throw new InputError('expected an object from column names to numbers, alone or under "firstStage"', { file });
}
