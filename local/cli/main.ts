#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { CancelledError, messageOf, UserError } from '../../shared/errors.js';
import { EXIT } from './options.js';
import { buildProgram } from './program.js';

function codeOf(error: unknown): string {
  if (error instanceof CommanderError) return 'usage';
  if (error instanceof CancelledError) return 'cancelled';
  return error instanceof UserError ? error.code : 'internal';
}

function report(error: unknown): number {
  // Commander has already printed its help or its complaint.
  if (error instanceof CommanderError && error.exitCode === 0) return EXIT.done;
  const code = codeOf(error);
  if (!(error instanceof CommanderError)) console.error(`error: ${messageOf(error)}`);
  if (code === 'internal' && process.env.FANFOLD_DEBUG) console.error(error);
  if (process.argv.includes('--json')) {
    console.log(JSON.stringify({ status: 'failed', error: { code, message: messageOf(error) } }, null, 2));
  }
  if (error instanceof CancelledError) return EXIT.interrupted;
  return code === 'internal' ? EXIT.failed : EXIT.badInput;
}

// A reader such as `head` may close the pipe once it has enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  process.exit(error.code === 'EPIPE' ? EXIT.done : report(error));
});

try {
  await buildProgram(new Command().exitOverride()).parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
