/** JSON in which a typed array is a list, and an infinity is 1e999, which parsers read back as infinite. */
export function toJson(value: unknown): string {
  if (typeof value === 'number')
    return Math.abs(value) === Infinity ? `${Math.sign(value)}e999` : JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return `[${Array.from(value as unknown[], toJson).join()}]`;
  const fields = Object.entries(value).filter(([, field]) => field !== undefined);
  return `{${fields.map(([key, field]) => `${JSON.stringify(key)}:${toJson(field)}`).join()}}`;
}

/** The lines of an object whose last field is a list that may be too long for one string. */
export function* jsonWithList(head: object, field: string, items: Iterable<unknown>): Generator<string> {
  yield `${toJson(head).slice(0, -1)},"${field}":[`;
  let separator = ' ';
  for (const item of items) {
    yield separator + toJson(item);
    separator = ',';
  }
  yield ']}';
}
