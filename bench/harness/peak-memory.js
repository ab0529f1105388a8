import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

const STATUS = '/proc/self/status';

/** The most memory that this process has held. On Linux, `maxRSS` would count that of the process it was forked from. */
export function peakBytes() {
  const kilobytes = existsSync(STATUS) && /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, 'utf8'))?.[1];
  return 1024 * Number(kilobytes || process.resourceUsage().maxRSS);
}

// Preloaded into a program with `node --import`, this reports on it as it exits.
const report = process.env.FANFOLD_BENCH_REPORT;
if (report && isMainThread) {
  process.on('exit', () => {
    const { user, system } = process.cpuUsage();
    writeFileSync(report, JSON.stringify({ peakBytes: peakBytes(), cpuSeconds: (user + system) / 1e6 }));
  });
}
