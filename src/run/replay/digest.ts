import { crc32 } from 'node:zlib';
import type { Command } from '../../algorithms/contracts/outbox.js';
import type { Ledger } from '../../algorithms/recourse/ledger.js';

/**
 * A checksum of all that a coordinator has made of an event: its commands and its verdict. It depends on names and
 * values, and not on the order of fields. What a report adds for plug-ins to see is left out.
 */
export function digestOf(commands: readonly Command[], { verdict }: Ledger): number {
  // The tasks of a request often share their work.
  const known = new Map<object, number>();
  const digest = (value: unknown): string | number => {
    if (typeof value !== 'object' || value === null) return String(value);
    const checksum = known.get(value) ?? crc32(contentOf(value));
    known.set(value, checksum);
    return checksum;
  };
  const contentOf = (value: object): string | Float64Array | Int32Array => {
    // A log does not keep the sign of a zero.
    if (value instanceof Float64Array) return value.map((element) => element + 0);
    if (value instanceof Int32Array) return value;
    if (Array.isArray(value)) return value.map(digest).join();
    const fields = Object.entries(value).filter(([, field]) => field !== undefined);
    return fields
      .map(([name, field]) => `${name}:${digest(field)}`)
      .sort()
      .join();
  };
  return Number(digest([verdict?.status, ...commands.map(essenceOf)]));
}

function essenceOf(command: Command): unknown {
  if (command.type === 'consult') return command.type;
  if (command.type !== 'report') return command;
  const { iteration, objective, bound, point } = command.snapshot;
  return [iteration, objective, bound, point];
}
