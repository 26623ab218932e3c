import { defineConfig } from 'vitest/config';

export default defineConfig({
  // The fault tests mostly wait, so a third worker keeps two cores busy.
  test: { include: ['test/**/*.test.ts'], testTimeout: 180_000, hookTimeout: 60_000, maxWorkers: 3 },
});
