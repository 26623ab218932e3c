import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';

/** A child process that is killed with the test. `until` waits for text in what it prints. */
export function launch(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'])
    child[stream].setEncoding('utf8').on('data', (text) => (output[stream] += text));
  let ended = false;
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      ended = true;
      resolve({ code, ...output, json: () => JSON.parse(output.stdout) });
    });
  });
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await done;
  });
  const until = (pattern) =>
    eventually(() => {
      const match = (output.stdout + output.stderr).match(pattern);
      if (!match && ended) throw new Error(`ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
      return match;
    });
  return { child, output, done, until };
}

export async function eventually(check) {
  for (const deadline = Date.now() + 90_000; Date.now() < deadline;) {
    const value = await check();
    if (value) return value;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
  throw new Error(`never became true: ${check}`);
}

export const start = (...args) => launch(process.execPath, ['dist/cli.js', ...args]);
export const hedgerow = (...args) => start(...args).done;
