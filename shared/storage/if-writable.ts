import { UserError } from '../errors.js';

/** For bookkeeping that can wait. Gives null, and does not throw, when the store is full or read-only. */
export function ifWritable<T>(write: Promise<T>): Promise<T | null> {
  return write.catch((error: unknown) => {
    if (error instanceof UserError && ['store-full', 'store-read-only'].includes(error.code)) return null;
    throw error;
  });
}
