import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

const BROWSER_TESTS = 'test/browser/*.test.ts';

export default defineConfig(({ mode }) => ({
  test: {
    // `npm test` needs nothing but Node, so the tests in Chromium run apart.
    include: mode === 'chromium' ? [BROWSER_TESTS] : ['test/**/*.test.ts', `!${BROWSER_TESTS}`],
    // Vitest would leave one of two cores idle, and many of these tests wait for a server.
    maxWorkers: Math.max(2, availableParallelism() - 1),
    globalSetup: 'test/support/postgres-on-demand.ts',
    // Generous, as the tests start real processes and no test is about speed.
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
