// Every run is a process of its own, so that it starts cold and its peak memory is its own.
import { execFile, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { Missing } from './missing.js';
import { projectRoot, withTempFolder } from './places.js';

/** `processSeconds` runs from the start of the process to its exit. */
async function runProcess(command, args, env = {}) {
  const start = performance.now();
  const { stdout } = await promisify(execFile)(command, args, {
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
  });
  return { stdout, processSeconds: (performance.now() - start) / 1000 };
}

/** A script takes its job as one JSON argument, and prints its result as a last line of JSON. */
async function runScript(command, script, job, env) {
  const { stdout, processSeconds } = await runProcess(
    command,
    [path.join(projectRoot, 'bench', script), JSON.stringify(job)],
    env,
  );
  return { processSeconds, ...JSON.parse(stdout.trim().split('\n').at(-1)) };
}

/** @param script A path within bench/. */
export function runNode(script, job) {
  return runScript(process.execPath, script, job);
}

const pythons = new Map();

/** The first Python that has these modules: $PYTHON, the one on the path, or the system's. Undefined if none has. */
export function findPython(modules) {
  const check = `import sys, importlib.util as u; sys.exit(not all(map(u.find_spec, ${JSON.stringify(modules)})))`;
  if (!pythons.has(check)) {
    const candidates = [process.env.PYTHON, 'python3', '/usr/bin/python3', 'python'].filter(Boolean);
    pythons.set(
      check,
      candidates.find((python) => spawnSync(python, ['-c', check]).status === 0),
    );
  }
  return pythons.get(check);
}

/** Throws `Missing` when no Python has the modules in `needs`. Native libraries are held to `threads`. */
export async function runPython(script, job, { needs, threads = 1 }) {
  const python = findPython(needs);
  if (!python) throw new Missing(`no Python with ${needs.join(' and ')}`);
  const limit = String(threads);
  return runScript(python, script, job, {
    OMP_NUM_THREADS: limit,
    OPENBLAS_NUM_THREADS: limit,
    MKL_NUM_THREADS: limit,
  });
}

/** Runs the command line from start to exit. Resolves to `seconds`, `cpuSeconds`, `peakBytes` and `stdout`. */
export function runFanfold(args, env = {}) {
  return withTempFolder(async (folder) => {
    const report = path.join(folder, 'report.json');
    const preload = pathToFileURL(path.join(import.meta.dirname, 'peak-memory.js')).href;
    const main = path.join(projectRoot, 'dist', 'local', 'cli', 'main.js');
    const { stdout, processSeconds } = await runProcess(
      process.execPath,
      ['--import', preload, main, ...args],
      {
        ...env,
        FANFOLD_BENCH_REPORT: report,
      },
    );
    return { seconds: processSeconds, stdout, ...JSON.parse(readFileSync(report, 'utf8')) };
  });
}
