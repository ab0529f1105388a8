import { randomUUID } from 'node:crypto';
import { fstatSync, type BigIntStats } from 'node:fs';
import { mkdir, realpath, rename, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { reasonOf, UserError } from '../../shared/errors.js';
import { removeAtExit } from './scratch.js';

const statOrNull = (file: string): Promise<BigIntStats | null> =>
  stat(file, { bigint: true }).catch(() => null);

const isSameFile = (a: BigIntStats | null, b: BigIntStats | null): boolean =>
  a !== null && a.dev === b?.dev && a.ino === b.ino;

/** Throws if writing the output would destroy one of the inputs, by whatever path or link. */
export async function checkOutputIsNoInput(out: string, inputs: string[]): Promise<void> {
  const target = await statOrNull(out);
  for (const input of target?.isFile() ? inputs : []) {
    if (!isSameFile(target, await statOrNull(input))) continue;
    throw new UserError(
      'output-is-input',
      `Writing ${out} would overwrite the input ${input}. Choose another name or folder.`,
    );
  }
}

/** The file appears whole or not at all, and an earlier one stays until then. A device or a pipe is written as it is. */
export async function writeOutputFile(
  out: string,
  content: string | Uint8Array | AsyncIterable<Uint8Array>,
): Promise<void> {
  const chunks =
    typeof content === 'string' || content instanceof Uint8Array ? [Buffer.from(content)] : content;
  const existing = await statOrNull(out);
  if (existing?.isDirectory() || /[\\/]$/.test(out)) {
    throw new UserError('bad-output', `${out} is a folder. Name a file in it.`);
  }
  // Such as /dev/stdout. If that is redirected to a file, replacing the file would cut it off from the shell.
  if (isSameFile(existing, fstatSync(1, { bigint: true }))) return void (await writeStandardOutput(chunks));
  try {
    if (existing && !existing.isFile()) return await writeFile(out, chunks);
    const target = existing ? await realpath(out) : out;
    await mkdir(path.dirname(target), { recursive: true });
    const temporary = path.join(path.dirname(target), `.fanfold-${randomUUID()}.tmp`);
    removeAtExit(temporary);
    await writeFile(temporary, chunks, { mode: existing ? Number(existing.mode) : undefined });
    await rename(temporary, target);
  } catch (error) {
    if (!['open', 'write', 'mkdir', 'rename'].includes((error as NodeJS.ErrnoException).syscall ?? ''))
      throw error;
    throw new UserError('bad-output', `Cannot write ${out}: ${reasonOf(error)}. Choose another path.`);
  }
}

/** Waits for a slow reader, and stops quietly, letting the source clean up, when the reader closes the pipe. */
export async function writeStandardOutput(
  chunks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): Promise<'done' | 'closed'> {
  // The program's own listener would exit at once, while threads may be at work.
  process.stdout.removeAllListeners('error').on('error', () => undefined);
  for await (const chunk of chunks) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
      process.stdout.write(chunk, resolve),
    );
    if (error?.code === 'EPIPE') return 'closed';
    if (error) throw error;
  }
  return 'done';
}
