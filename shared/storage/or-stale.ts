import { UserError } from '../errors.js';

/** A healthy store answers well within this, and one that is down makes its client try again for much longer. */
const PATIENCE_MS = 1000;

/** What a read gives, or else what the last one gave, if the store fails or is slow. A refusal is still thrown. */
export function orStale<T>(read: Promise<T>, stale: T | undefined): Promise<T> {
  if (stale === undefined) return read;
  return new Promise((resolve, reject) => {
    const timer = setTimeout(resolve, PATIENCE_MS, stale);
    read
      .then(resolve, (error: unknown) => (error instanceof UserError ? reject(error) : resolve(stale)))
      .finally(() => clearTimeout(timer))
      .catch(reject);
  });
}
