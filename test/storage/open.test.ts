import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseStoreOption, storeSpecFromEnvironment } from '../../shared/storage/open.js';

const blobServiceUri = 'https://acme.blob.core.windows.net';

describe('parseStoreOption', () => {
  it.each(['.fanfold', 'year=2024/store', 'C:\\data'])('reads %s as a folder', (text) => {
    expect(parseStoreOption(text)).toEqual({ kind: 'folder', root: path.resolve(text) });
  });

  it.each(['UseDevelopmentStorage=true', 'EndpointSuffix=x;accountname=a;AccountKey=b'])(
    'reads %s as a connection string',
    (connectionString) => {
      expect(parseStoreOption(connectionString)).toEqual({ kind: 'connection-string', connectionString });
    },
  );

  it("signs in only to Azure's own endpoints, and never repeats a URL that may hold a secret", () => {
    expect(parseStoreOption(blobServiceUri)).toEqual({ kind: 'identity', blobServiceUri });
    for (const text of [
      `${blobServiceUri}.example.test`,
      `${blobServiceUri}/?sig=secret`,
      's3://secret',
      ' ',
    ]) {
      expect(() => parseStoreOption(text)).toThrow(/^(?!.*secret).*Name a folder/);
    }
  });
});

describe('storeSpecFromEnvironment', () => {
  it("follows the Functions host's settings, unless FANFOLD_STORE is set", () => {
    const identity = { AzureWebJobsStorage__accountName: 'acme', AzureWebJobsStorage__clientId: 'id' };
    expect(storeSpecFromEnvironment(identity)).toEqual({ kind: 'identity', blobServiceUri, clientId: 'id' });
    expect(storeSpecFromEnvironment({ ...identity, AzureWebJobsStorage: 'x' }).kind).toBe(
      'connection-string',
    );
    expect(storeSpecFromEnvironment({ ...identity, FANFOLD_STORE: 'x' }).kind).toBe('folder');
    expect(() => storeSpecFromEnvironment({})).toThrow('No storage is configured');
  });
});
