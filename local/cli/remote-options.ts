import { Option } from 'commander';
import { UserError } from '../../shared/errors.js';
import type { ApiClient } from '../api/client.js';

export interface RemoteOptions {
  url?: string;
  key?: string;
}

export const urlOption = (): Option =>
  new Option('--url <address>', 'send the command to a deployed app, instead of using the store');

export const keyOption = (): Option =>
  new Option('--key <key>', "the app's function key (default: FANFOLD_KEY)");

/** The client for `--url`. Null when the command is to use the store. */
export async function remoteClient({ url, key }: RemoteOptions): Promise<ApiClient | null> {
  if (url !== undefined)
    return new (await import('../api/client.js')).ApiClient(url, key ?? process.env.FANFOLD_KEY);
  if (key !== undefined)
    throw new UserError('usage', '--key is for a deployed app. Add --url, or leave it out.');
  return null;
}
