/** Loaded before the command, to report its peak memory and its main thread's busy time on file descriptor 3. */
import { writeSync } from 'node:fs';

process.on('exit', () => {
  const usage = { mebibytes: process.resourceUsage().maxRSS / 1024, busyMs: performance.eventLoopUtilization().active };
  writeSync(3, JSON.stringify(usage));
});
