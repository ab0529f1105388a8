import os from 'node:os';

export function hardwareLine() {
  const cpu = os.cpus()[0]?.model.trim() ?? 'unknown processor';
  const memory = Math.round(os.totalmem() / 2 ** 30);
  const load = os.loadavg()[0].toFixed(1);
  return `${cpu}, ${os.availableParallelism()} cores, ${memory} GB, ${os.type()} ${os.arch()}, Node ${process.version}. Load at the start: ${load}.`;
}
