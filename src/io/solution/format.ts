export const SOLUTION_FORMAT = 'hedgerow-solution';
export const SOLUTION_VERSION = 1;
export const CSV_COLUMNS = ['record', 'scenario', 'name', 'value'];

export function isCsv(file: string): boolean {
  return /\.csv$/i.test(file);
}

/** A spreadsheet would run text that starts like a formula. An apostrophe stops that, and is taken off when read. */
export function guardText(text: string): string {
  return /^[=+\-@'\s]/.test(text) ? `'${text}` : text;
}

export function unguardText(text: string): string {
  return text.replace(/^'/, '');
}
