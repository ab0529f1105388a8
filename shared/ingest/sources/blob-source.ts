import { UserError } from '../../errors.js';
import type { BlobStore } from '../../storage/store.js';
import { type BlobUrl, formatBlobUrl, isUrl, parseBlobUrl, tryBlobUrl } from '../locations.js';
import type { ReadContext } from '../types.js';

export interface BlobReader extends Pick<BlobStore, 'read' | 'stat' | 'list'> {
  /** Lists in the way that has found blobs so far, where finding none is no reason to sign in. */
  listAsBefore?: BlobStore['list'];
}

/** A location in Blob storage that the run may read. */
export interface BlobSource {
  blobs: BlobReader;
  /** `container/name` */
  path: string;
  /** The location of a blob of the same account. */
  locationOf(path: string): string;
}

/** Fanfold's own records, and those of the Functions host and the Durable engine. They hold tokens and keys. */
const PRIVATE_CONTAINER =
  /^(runs|models|cache|recipes|state|monitor|embedded-host|deployments?|scm-releases|azure-(webjobs|jobs)-.*|app-package.*|function-releases|durabletask-.*|.*-(leases|applease|largemessages))$/;

function checkContainer(path: string, { access }: ReadContext): void {
  const [container] = path.split('/');
  if (access.localRoot !== null || !PRIVATE_CONTAINER.test(container)) return;
  throw new UserError(
    'forbidden-location',
    `The container "${container}" holds the app's own records and cannot be read as data. Put the data in uploads or in a container of your own.`,
  );
}

/** Every Azurite has the same account name, so one on another port is another account. */
function isOwnAccount(url: BlobUrl, store: BlobStore): boolean {
  const own = store.spec.kind === 'folder' ? null : tryBlobUrl(store.locate('uploads/any'));
  if (own?.account !== url.account) return false;
  return url.isAzure || new URL(own.endpoint).port === new URL(url.endpoint).port;
}

/** The token that was cut from the closest location at or above the blob. */
function sasTokenFor(url: BlobUrl, sasTokens: Record<string, string>): string | undefined {
  const covering = Object.entries(sasTokens).flatMap(([location, token]) => {
    const from = tryBlobUrl(location);
    const prefix = from?.path.replace(/[*[{].*/s, '').replace(/^[^/]*$/, '$&/') ?? '';
    return from?.endpoint === url.endpoint && `${url.path}/`.startsWith(prefix) ? [{ prefix, token }] : [];
  });
  return covering.sort((a, b) => b.prefix.length - a.prefix.length)[0]?.token;
}

/** Asks anonymously, and signs in when that finds nothing. Azure hides a private container behind a 404. */
export function anonymousOrSignedIn(anonymous: BlobReader, signIn: () => Promise<BlobReader>): BlobReader {
  let signedIn: Promise<BlobReader> | undefined;
  let needsIdentity = false;
  const isFound = (answer: unknown): boolean => (Array.isArray(answer) ? answer.length > 0 : answer !== null);

  async function ask<T>(request: (blobs: BlobReader) => Promise<T>): Promise<T> {
    const [open] = needsIdentity ? [] : await Promise.allSettled([request(anonymous)]);
    if (open?.status === 'fulfilled' && isFound(open.value)) return open.value;
    try {
      const answer = await request(await (signedIn ??= signIn()));
      needsIdentity ||= isFound(answer);
      return answer;
    } catch (error) {
      if (open?.status === 'fulfilled') return open.value;
      throw error;
    }
  }
  return {
    read: (path, range) => ask((blobs) => blobs.read(path, range)),
    stat: (path) => ask((blobs) => blobs.stat(path)),
    list: (prefix) => ask((blobs) => blobs.list(prefix)),
    listAsBefore: (prefix) => (needsIdentity ? ask((blobs) => blobs.list(prefix)) : anonymous.list(prefix)),
  };
}

/** By endpoint and container, so that a thread signs in once. */
const tokenlessReaders = new Map<string, BlobReader>();

async function openAccount(
  url: BlobUrl,
  sasToken: string | undefined,
  store: BlobStore,
): Promise<BlobReader> {
  const { openAzureEndpoint, openAzureStore } = await import('../../storage/azure-store.js');
  if (sasToken) return openAzureEndpoint(`${url.endpoint}?${sasToken}`);
  if (!url.isAzure) return openAzureEndpoint(url.endpoint);

  const key = `${url.endpoint}/${url.path.split('/')[0]}`;
  const clientId = store.spec.kind === 'identity' ? store.spec.clientId : undefined;
  const reader =
    tokenlessReaders.get(key) ??
    anonymousOrSignedIn(openAzureEndpoint(url.endpoint), () =>
      openAzureStore({ kind: 'identity', blobServiceUri: url.endpoint, clientId }),
    );
  tokenlessReaders.set(key, reader);
  return reader;
}

/** Opens a URL or a `container/path` of the app's store, if the run's access allows it. */
export async function openBlobSource(location: string, context: ReadContext): Promise<BlobSource> {
  const { store, access } = context;
  const inStore = (path: string): BlobSource => {
    checkContainer(path, context);
    return { blobs: store, path, locationOf: (found) => found };
  };
  if (!isUrl(location)) return inStore(location);

  const url = parseBlobUrl(location);
  if (isOwnAccount(url, store)) return inStore(url.path);
  if (access.allowedAccounts !== 'any' && !access.allowedAccounts.includes(url.account)) {
    throw new UserError(
      'forbidden-location',
      `The storage account "${url.account}" is not one that this app may read. Add it to FANFOLD_ALLOWED_ACCOUNTS, or upload the data.`,
    );
  }
  return {
    blobs: await openAccount(url, sasTokenFor(url, access.sasTokens), store),
    path: url.path,
    locationOf: (found) => formatBlobUrl(url.endpoint, found),
  };
}
