import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/engine/*.test.ts'],
    globalSetup: 'test/engine/build-host.js',
    fileParallelism: false,
    reporters: 'verbose',
    testTimeout: 300_000,
    hookTimeout: 180_000,
  },
});
