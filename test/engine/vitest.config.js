import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'record' ? 'test/engine/record-histories.ts' : 'test/engine/*.test.ts'],
    globalSetup: 'test/engine/build-host.js',
    // Much of the time goes to waiting for polls, timers and leases.
    maxWorkers: 2,
    reporters: 'verbose',
    setupFiles: ['test/support/each-file.ts'],
    testTimeout: 900_000,
    hookTimeout: 600_000,
  },
}));
