import * as z from 'zod';
import { METHODS, type Method } from '../algorithms/planning/settings.js';
import { InputError } from '../model/errors.js';
import { quote, unknownName } from './names.js';

/** An option's values, those in words, and the methods that use it if not all do. */
export type OptionRule = readonly [schema: z.ZodType, expected: string, methods?: readonly Method[]];

export const oneOf = (words: readonly string[], methods?: readonly Method[]): OptionRule => [
  z.enum(words),
  `one of ${words.join(', ')}`,
  methods,
];
export const wholeFrom = (least: number, methods?: readonly Method[]): OptionRule => [
  z.int().min(least),
  `a whole number from ${least}`,
  methods,
];
export const flag = (methods?: readonly Method[]): OptionRule => [z.boolean(), 'true or false', methods];

export const CALLBACK: OptionRule = [z.function(), 'a function'];

/** Errors name an option by its flag, from which the API's name differs only in case. */
function flagOf(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** Checks each option, and returns the methods among `methods` that would use them all. */
export function checkOptions(
  options: object,
  rules: Record<string, OptionRule>,
  methods: readonly Method[] = METHODS,
): readonly Method[] {
  let narrowedBy = methods.length === 1 ? `--method ${methods[0]}` : '';
  for (const [name, value] of Object.entries(options) as [string, unknown][]) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, name)) throw new InputError(unknownName('option', name, Object.keys(rules)));
    const [schema, expected, users = METHODS] = rules[name];
    if (!schema.safeParse(value).success) {
      const given = typeof value === 'string' || typeof value === 'number' ? `, not ${quote(String(value))}` : '';
      throw new InputError(`${flagOf(name)} must be ${expected}${given}`);
    }
    if (value === false) continue;
    const left = methods.filter((method) => users.includes(method));
    if (left.length === 0) {
      throw new InputError(`${flagOf(name)} applies only to ${users.join(', ')}, and cannot go with ${narrowedBy}`);
    }
    if (left.length < methods.length) narrowedBy = flagOf(name);
    methods = left;
  }
  return methods;
}
