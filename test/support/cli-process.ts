import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { builtFile } from '../../shared/software.js';

/** Starts the built command line in a process of its own. */
export function spawnCli(args: string[], { cwd = process.cwd(), env = {} } = {}) {
  const child = spawn(process.execPath, [builtFile('local/cli/main.js'), ...args], {
    cwd,
    env: { ...process.env, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const ended = once(child, 'close').then(([status]) => ({ status: status as number | null, ...output }));
  return { child, output, ended };
}

/** Starts `fanfold serve` on a free port, and resolves once it has printed its address. */
export async function spawnServer(store: string, env: Record<string, string> = {}) {
  const args = ['serve', '--port', '0', '--workers', '2'];
  const { child, output, ended } = spawnCli(args, { env: { ...env, FANFOLD_STORE: store } });
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', () => {
      const [address] = /http:\S+(?=\s)/.exec(output.stdout) ?? [];
      if (address) resolve(address);
    });
    void ended.then(({ stderr }) => reject(new Error(`The server did not start: ${stderr}`)));
  });
  const stop = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended);
  return { url, stop };
}
