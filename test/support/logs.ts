import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { replay, resume } from '../../src/index.js';
import { frame, MAGIC, readFrames } from '../../src/io/log/frames.js';
import { decode, encode } from '../../src/protocol/encoding.js';
import { scratchFolder } from './run.js';

export async function readRecords(file) {
  const records = [];
  for await (const frames of readFrames([readFileSync(file)], file)) {
    records.push(...frames.map(({ payload }) => decode(Uint8Array.from(payload))));
  }
  return records;
}

export function writeRecords(file, records) {
  writeFileSync(file, Buffer.concat([MAGIC, ...records.flatMap((record) => frame(encode(record)))]));
}

/** A copy of a stored log, which a test may extend. */
export function storedLog(name) {
  const file = join(scratchFolder(), 'run.log');
  copyFileSync(`test/fixtures/${name}.log`, file);
  return file;
}

export async function replayed(file) {
  const notices = [];
  return { result: await replay(file, { onNotice: (notice) => notices.push(notice) }), notices };
}

export async function resumed(file, options = {}) {
  const [notices, reports] = [[], []];
  const running = resume(file, { ...options, onNotice: (notice) => notices.push(notice) });
  running.progress.subscribe((report) => reports.push(report));
  return { result: await running, notices, reports };
}
