import { defineConfig } from 'vitest/config';

// Apart from `npm test`, as it needs the npm registry and builds the package twice.
export default defineConfig({
  test: { include: ['test/package/*.check.ts'], testTimeout: 300_000, hookTimeout: 60_000 },
});
