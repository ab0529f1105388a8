import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';

/** On Windows `npm` is a batch file, which needs a shell, so its script is run with Node instead. */
function npmCommand(): string[] {
  const besideNode = path.join(path.dirname(process.execPath), 'node_modules', 'npm', 'bin', 'npm-cli.js');
  const script = [process.env.npm_execpath, besideNode].find(
    (file) => file?.endsWith('npm-cli.js') && existsSync(file),
  );
  return script ? [process.execPath, script] : ['npm'];
}

/** Runs npm in a folder and returns its standard output. */
export function runNpm(folder: string, args: string[]): string {
  const [command, ...leading] = npmCommand();
  const { status, stdout, stderr, error } = spawnSync(command, [...leading, ...args], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status === 0) return stdout;
  throw new Error(`npm ${args.join(' ')} failed in ${folder}:\n${error?.message ?? stdout + stderr}`);
}
