import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These need .NET or Chromium and have commands of their own.
    exclude: ['test/engine/**', 'test/browser/**'],
    // The default leaves one core to a main process that is mostly idle.
    maxWorkers: '100%',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
