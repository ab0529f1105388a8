import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_STORE } from '../../shared/settings.js';
import type { BlobStore } from '../../shared/storage/store.js';

export const EXIT = { done: 0, failed: 1, badInput: 2, interrupted: 130 } as const;

export const storeOption = (): Option =>
  new Option('--store <folder|connection>', 'a folder, or a storage connection string')
    .env('FANFOLD_STORE')
    .default(DEFAULT_STORE);

/** The storage code is loaded only by a command that opens the store. */
export async function openNamedStore({ store }: { store: string }): Promise<BlobStore> {
  const { openStore, parseStoreOption } = await import('../../shared/storage/open.js');
  return openStore(parseStoreOption(store));
}

export const workersOption = (): Option =>
  new Option('--workers <count>', 'worker threads (default: one per core)').argParser(integerIn(1, 256));

export const jsonOption = (): Option => new Option('--json', 'print one JSON document');

export function integerIn(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number.isFinite(Number(text)) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number above 0.');
}

/** Parses `a,b`, and adds to the values of earlier uses of the flag. */
export function commaList(text: string, earlier: string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

/** For `addHelpText('after', ...)`. */
export function examples(...lines: string[]): string {
  return `\n${lines.length === 1 ? 'Example' : 'Examples'}:\n${lines.map((line) => `  ${line}`).join('\n')}`;
}

export function printJson(document: unknown): void {
  console.log(JSON.stringify(document, null, 2));
}
