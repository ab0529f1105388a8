import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { builtFile } from '../../shared/software.js';

/** Starts `fanfold serve` on a free port, and resolves once it has printed its address. */
export async function spawnServer(store: string, env: Record<string, string> = {}) {
  const args = [builtFile('local/cli/main.js'), 'serve', '--port', '0', '--workers', '2'];
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env, FANFOLD_STORE: store } });
  const closed = once(child, 'close');
  let output = '';
  child.stderr.on('data', (chunk) => (output += chunk));
  const url = await new Promise<string>((resolve, reject) => {
    child.stdout.on('data', (chunk) => {
      const [address] = /http:\S+(?=\s)/.exec((output += chunk)) ?? [];
      if (address) resolve(address);
    });
    void closed.then(() => reject(new Error(`The server did not start: ${output}`)));
  });
  return {
    url,
    output: () => output,
    /** Resolves to the exit status. */
    async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}
