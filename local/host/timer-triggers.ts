import { Cron } from 'croner';
import { messageOf } from '../../shared/errors.js';
import { functionsWithTrigger } from './app-registry.js';
import type { Invoke, Log } from './invoke.js';

const TIMER_INFO = JSON.stringify({
  Schedule: { AdjustForDST: false },
  ScheduleStatus: null,
  IsPastDue: false,
});

/** As on Azure: six fields with the seconds first, in UTC, no retry, and no call while the last one runs. */
export function startTimerTriggers(invoke: Invoke, log: Log): { stop(): Promise<void> } {
  const calls = new Map<string, Promise<unknown>>();
  const targets = functionsWithTrigger('timerTrigger');
  const jobs = targets.map(
    (target) =>
      new Cron(target.trigger.schedule!, { timezone: 'UTC', protect: true }, async () => {
        const call = invoke(target, { json: TIMER_INFO }).catch((error) =>
          log('error', `${target.name} failed: ${messageOf(error)}`),
        );
        calls.set(target.name, call);
        await call;
      }),
  );
  targets.forEach(({ trigger }, index) => {
    if (trigger.runOnStartup) void jobs[index].trigger();
  });
  return {
    async stop() {
      for (const job of jobs) job.stop();
      await Promise.all(calls.values());
    },
  };
}
