import { describeValue } from './words.js';

/** Where in a file a fault lies. */
export interface Location {
  readonly file: string;
  readonly line?: number;
}

/** A fault in the user's files or options, as opposed to one in Hedgerow. The message reads `file:line: cause`. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly file?: string;
  readonly line?: number;

  constructor(cause: string, location?: Location) {
    super(locate(cause, location));
    this.file = location?.file;
    this.line = location?.line;
  }
}

export function locate(message: string, location?: Location): string {
  if (!location) return message;
  return `${location.file}${location.line === undefined ? '' : `:${location.line}`}: ${message}`;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** For callers without types. */
export function requireObject(value: object, what: string): void {
  if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof Promise)
    throw new InputError(`${what} must be an object, not ${describeValue(value)}`);
}
