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
  yield leftOpen(head);
  yield* withLists({ [field]: items });
}

/** An object with a field or more, to which others can be added. */
export function leftOpen(object: object): string {
  return toJson(object).slice(0, -1);
}

/** The last fields of an object, and its end. */
export function* withLists(lists: Readonly<Record<string, Iterable<unknown> | undefined>>): Generator<string> {
  for (const [field, items] of Object.entries(lists)) {
    if (!items) continue;
    yield `,"${field}":[`;
    let count = 0;
    for (const item of items) yield (count++ > 0 ? ',' : '') + toJson(item);
    yield ']';
  }
  yield '}';
}
