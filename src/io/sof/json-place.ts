import * as z from 'zod';
import { InputError } from '../../model/errors.js';

/** A place in a JSON file, which errors name by its path. */
export class JsonPlace {
  constructor(
    readonly file: string,
    private readonly keys: readonly PropertyKey[] = [],
  ) {}

  at(...keys: PropertyKey[]): JsonPlace {
    return new JsonPlace(this.file, [...this.keys, ...keys]);
  }

  get path(): string {
    const steps = this.keys.map((key) =>
      typeof key === 'string' && /^[a-z_]\w*$/i.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
    );
    return `$${steps.join('')}`;
  }

  error(cause: string): InputError {
    return new InputError(`${this.path}: ${cause}`, { file: this.file });
  }

  /** The value that lies here, if it has the right shape. */
  parse<Value>(schema: z.ZodType<Value>, value: unknown): Value {
    const result = schema.safeParse(value);
    if (result.success) return result.data;
    const [{ path, message }] = result.error.issues;
    const cause = message.replace(/^Invalid (input|option): /, '').replace(/^Too (small|big): /, '');
    throw this.at(...path).error(cause.replace(/^(.*), received undefined$/, 'is missing; $1'));
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** An object whose keys are the user's names. A record would lose `__proto__`. */
export function byName<Value>(value: z.ZodType<Value>): z.ZodType<Map<string, Value>> {
  return z.preprocess(
    (given) => (isObject(given) ? new Map(Object.entries(given)) : given),
    z.map(z.string(), value, { error: ({ input }) => `${input === undefined ? 'is missing; ' : ''}expected object` }),
  );
}

/** What Python's writer and people put into JSON, which has no place for it. */
const ADVICE = [
  [/^Infinity$/, 'Infinity is no JSON number; leave the bound out, or write 1e30'],
  [/^NaN$/, 'NaN is no JSON number'],
  [/^[/#]/, 'JSON has no comments'],
] as const;

/** The first word outside strings that JSON does not know. The built-in parser does not say where that is. */
function strayWord(text: string): RegExpExecArray | undefined {
  let inString = false;
  for (const match of text.matchAll(/\\.|"|[^\s\d"\\{}[\]:,.+-]+/g)) {
    if (match[0] === '"') inString = !inString;
    else if (!inString && !/^(true|false|null|e|E)$/.test(match[0])) return match;
  }
  return undefined;
}

export function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    if (text.trim() === '') throw new InputError('the file is empty', { file });
    const stray = strayWord(text);
    const given = /at position (\d+)/.exec(error.message)?.[1];
    const position = given === undefined ? stray?.index : Number(given);
    const line = position === undefined ? undefined : text.slice(0, position).split(/\r\n?|\n/).length;
    const advice = stray && stray.index === position ? ADVICE.find(([word]) => word.test(stray[0]))?.[1] : undefined;
    const cause = error.message.replace(/( in JSON)? at position .*| is not valid JSON$/, '').replace(/\s+/g, ' ');
    throw new InputError(`not valid JSON (${advice ?? cause})`, { file, line });
  }
}
