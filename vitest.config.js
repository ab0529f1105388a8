import { defineConfig } from 'vitest/config';

/** These need .NET or Chromium and have commands of their own. */
const ELSEWHERE = ['test/engine/**', 'test/browser/**'];

/** These register functions of their own, load the built app, or replace a module, the clock or the time zone. */
const NEED_OWN_PROCESS = [
  'test/{deploy,docs,host,promises}/**/*.test.ts',
  'test/http/route.test.ts',
  'test/ingest/fixtures.test.ts',
  'test/activities/{contest,invariance,report,retraining}.test.ts',
  'test/scoring/load-model.test.ts',
];

const common = {
  setupFiles: ['test/support/each-file.ts'],
  testTimeout: 120_000,
  hookTimeout: 120_000,
  expect: { poll: { timeout: 60_000 } },
};

export default defineConfig({
  test: {
    // The default leaves one core to a main process that is mostly idle.
    maxWorkers: '100%',
    projects: [
      { test: { ...common, name: 'isolated', include: NEED_OWN_PROCESS } },
      {
        // Loading the code anew for each file would take longer than the tests.
        test: {
          ...common,
          name: 'shared',
          isolate: false,
          setupFiles: [...common.setupFiles, 'test/support/embedded-host-first.ts'],
          include: ['test/**/*.test.ts'],
          exclude: [...ELSEWHERE, ...NEED_OWN_PROCESS],
        },
      },
    ],
  },
});
