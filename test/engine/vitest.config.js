import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  test: {
    include: [mode === 'record' ? 'test/engine/record-histories.ts' : 'test/engine/*.test.ts'],
    globalSetup: 'test/engine/build-host.js',
    fileParallelism: false,
    reporters: 'verbose',
    testTimeout: 300_000,
    hookTimeout: 240_000,
  },
}));
