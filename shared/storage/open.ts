import path from 'node:path';
import { UserError } from '../errors.js';
import { FolderStore } from './folder-store.js';
import type { BlobStore, StoreSpec } from './store.js';

const CONNECTION_STRING_KEY =
  /(^|;)\s*(DefaultEndpointsProtocol|AccountName|AccountKey|BlobEndpoint|SharedAccessSignature|UseDevelopmentStorage)=/i;

export async function openStore(spec: StoreSpec): Promise<BlobStore> {
  if (spec.kind === 'folder') return new FolderStore(spec.root);
  const { openAzureStore } = await import('./azure-store.js');
  return openAzureStore(spec);
}

/** Reads `--store`: a storage connection string, the Blob endpoint of an account to sign in to, or a folder. */
export function parseStoreOption(text: string): StoreSpec {
  if (text.trim() === '') {
    throw new UserError('bad-store', 'The store is empty. Name a folder or a storage connection string.');
  }
  if (CONNECTION_STRING_KEY.test(text)) return { kind: 'connection-string', connectionString: text.trim() };
  if (!/^[a-z][a-z0-9+]+:\/\//i.test(text)) return { kind: 'folder', root: path.resolve(text) };
  // Signing in sends a token to the address, so only Azure's own are accepted.
  if (
    /^https:\/\/[a-z0-9]+\.blob\.core\.(windows\.net|usgovcloudapi\.net|chinacloudapi\.cn)\/?$/.test(text)
  ) {
    return { kind: 'identity', blobServiceUri: text };
  }
  throw new UserError(
    'bad-store',
    'That URL cannot be a store. Name a folder, a connection string or https://<account>.blob.core.windows.net.',
  );
}

/** The app's own storage: `FANFOLD_STORE` if it is set, or else the account that the Functions host uses. */
export function storeSpecFromEnvironment(env: NodeJS.ProcessEnv = process.env): StoreSpec {
  if (env.FANFOLD_STORE) return parseStoreOption(env.FANFOLD_STORE);
  if (env.AzureWebJobsStorage)
    return { kind: 'connection-string', connectionString: env.AzureWebJobsStorage };
  const account = env.AzureWebJobsStorage__accountName;
  const blobServiceUri =
    env.AzureWebJobsStorage__blobServiceUri || (account && `https://${account}.blob.core.windows.net`);
  if (!blobServiceUri) {
    throw new UserError(
      'no-store',
      'No storage is configured. Set AzureWebJobsStorage or AzureWebJobsStorage__blobServiceUri.',
    );
  }
  const clientId = env.AzureWebJobsStorage__clientId;
  return { kind: 'identity', blobServiceUri, ...(clientId && { clientId }) };
}
