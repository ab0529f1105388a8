import { writeFile } from 'node:fs/promises';
import { UserError } from '../../shared/errors.js';

/** Writes a file that the user named. */
export async function writeOutput(file: string, content: string): Promise<void> {
  await writeFile(file, content).catch((error: NodeJS.ErrnoException) => {
    throw new UserError(
      'cannot-write',
      `Cannot write ${file} (${error.code}). Name a file in a folder that you can write to.`,
    );
  });
}
