import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { builtFile } from '../../shared/software.js';

/** Starts the built command line in a folder, with the store at `store` in it. */
export function startCli(cwd: string, args: string[], env: Record<string, string> = {}) {
  const child = spawn(process.execPath, [builtFile('local/cli/main.js'), ...args, '--store', 'store'], {
    cwd,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].on('data', (text) => (output[stream] += text));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}
