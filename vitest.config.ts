import { defineConfig } from 'vitest/config';

export default defineConfig({
  // Generous, as the tests start real processes and no test is about speed.
  test: { include: ['test/**/*.test.ts'], testTimeout: 60_000, hookTimeout: 60_000 },
});
