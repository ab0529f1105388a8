import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { builtFile } from '../../shared/software.js';

/** Starts the built command line in a folder, with the store at `store` in it unless `env` names another. */
export function startCli(cwd: string, args: string[], env: Record<string, string> = {}) {
  const store = env.FANFOLD_STORE ? [] : ['--store', 'store'];
  const child = spawn(process.execPath, [builtFile('local/cli/main.js'), ...args, ...store], {
    cwd,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr'] as const)
    child[stream].on('data', (text) => (output[stream] += text));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
}

/** Starts `fanfold serve` on a free port, and resolves once it has printed its address. */
export async function startServeCommand(cwd: string, env: Record<string, string> = {}) {
  const { child, ended } = startCli(cwd, ['serve', '--port', '0', '--workers', '2'], env);
  const printed = await Promise.race([once(createInterface({ input: child.stdout }), 'line'), ended]);
  if (!Array.isArray(printed)) throw new Error(`The server did not start: ${printed.stderr}`);
  const [url] = /http:\S+/.exec(printed[0])!;
  return { url, stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended) };
}
