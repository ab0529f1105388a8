import type { TokenCredential } from '@azure/identity';
import {
  BlobServiceClient,
  type BlockBlobClient,
  type RestError,
  type StorageRetryOptions,
} from '@azure/storage-blob';
import { randomUUID } from 'node:crypto';
import { messageOf, UserError } from '../errors.js';
import { BLOCK_BYTES, deadline, download, inBlocks, isCutOff, listed, untilWhole } from './azure-transfer.js';
import { byPath, splitPath, splitPrefix } from './blob-path.js';
import type { BlobInfo, BlobStore, ByteRange, StoreSpec, WriteCondition } from './store.js';

type AzureSpec = Exclude<StoreSpec, { kind: 'folder' }>;

export interface AzureStoreOptions {
  /** Used for an `identity` spec, instead of Azure's default chain of credentials. */
  credential?: TokenCredential;
  retry?: StorageRetryOptions;
}

/** The SDK's own first delay is 4 s. Activities are retried as well, so a short patience is enough here. */
const RETRY: StorageRetryOptions = { maxTries: 5, retryDelayInMs: 250, maxRetryDelayInMs: 4000 };
/** What a listing of a very large container may come to. */
const LISTING_BYTES = 20_000_000;

const statusOf = (error: unknown): number | undefined => (error as RestError).statusCode;

/** Listings give an ETag without the quotes that it has in a header. */
const quoted = (etag = ''): string => (etag.startsWith('"') ? etag : `"${etag}"`);

export async function openAzureStore(spec: AzureSpec, options: AzureStoreOptions = {}): Promise<BlobStore> {
  const pipeline = { retryOptions: { ...RETRY, ...options.retry } };
  if (spec.kind === 'identity') {
    const credential =
      options.credential ??
      new (await import('@azure/identity')).DefaultAzureCredential({
        managedIdentityClientId: spec.clientId,
      });
    return new AzureStore(spec, new BlobServiceClient(spec.blobServiceUri, credential, pipeline));
  }
  try {
    return new AzureStore(spec, BlobServiceClient.fromConnectionString(spec.connectionString, pipeline));
  } catch {
    throw new UserError(
      'bad-store',
      "The storage connection string is incomplete. Copy it whole from the account's Access keys page, and quote it.",
    );
  }
}

/** Someone else's account, read with the SAS token in the URL's query, or anonymously if it has none. */
export function openAzureEndpoint(url: string): Pick<BlobStore, 'read' | 'stat' | 'list'> {
  const service = new BlobServiceClient(url, undefined, { retryOptions: RETRY });
  return new AzureStore({ kind: 'connection-string', connectionString: '' }, service);
}

class AzureStore implements BlobStore {
  constructor(
    readonly spec: AzureSpec,
    private readonly service: BlobServiceClient,
  ) {}

  async read(path: string, range?: ByteRange): Promise<{ bytes: Uint8Array; etag: string } | null> {
    const blob = this.blob(path);
    const readNothing = async (): Promise<{ bytes: Uint8Array; etag: string } | null> => {
      const info = await this.stat(path);
      return info && { bytes: new Uint8Array(0), etag: info.etag };
    };
    // To the SDK a length of 0 means "to the end".
    if (range?.length === 0) return readNothing();
    try {
      const { bytes, etag } = await download(blob, range);
      return { bytes, etag: quoted(etag) };
    } catch (error) {
      if (statusOf(error) === 404) return null;
      if (statusOf(error) === 416) return readNothing();
      throw this.explain(error, 'read', path);
    }
  }

  async stat(path: string): Promise<BlobInfo | null> {
    const blob = this.blob(path);
    try {
      const { contentLength = 0, etag, lastModified, metadata } = await blob.getProperties(deadline());
      if (metadata?.hdi_isfolder) return null;
      return { path, size: contentLength, etag: quoted(etag), modified: lastModified?.getTime() ?? 0 };
    } catch (error) {
      if (statusOf(error) === 404) return null;
      throw this.explain(error, 'read', path);
    }
  }

  async write(
    path: string,
    content: Uint8Array | string,
    condition?: WriteCondition,
  ): Promise<string | null> {
    const blob = this.blob(path);
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    const conditions = condition && ('ifMatch' in condition ? condition : { ifNoneMatch: '*' });
    const writer = randomUUID();
    const upload = { conditions, metadata: { writer }, ...deadline(bytes.length) };
    try {
      return quoted((await this.inContainer(path, () => blob.upload(bytes, bytes.length, upload))).etag);
    } catch (error) {
      if (!condition || ![404, 409, 412].includes(statusOf(error) ?? 0))
        throw this.explain(error, 'write', path);
    }
    // When the reply to a write is lost, the SDK repeats it, and the condition then fails on our own blob.
    try {
      const { metadata, etag } = await blob.getProperties(deadline());
      return metadata?.writer === writer ? quoted(etag) : null;
    } catch (error) {
      if (statusOf(error) === 404 && 'ifMatch' in condition) return null;
      throw this.explain(error, 'write', path);
    }
  }

  async writeStream(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    const blob = this.blob(path);
    const send = (request: () => Promise<unknown>): Promise<unknown> =>
      this.inContainer(path, request).catch((error) => {
        throw this.explain(error, 'write', path);
      });
    const blockIds: string[] = [];
    for await (const block of inBlocks(chunks)) {
      // One request is cheaper, and a commit would discard the blocks that another writer has staged.
      if (blockIds.length === 0 && block.length < BLOCK_BYTES) return void (await this.write(path, block));
      const id = Buffer.from(randomUUID()).toString('base64');
      await send(() => blob.stageBlock(id, block, block.length, deadline(block.length)));
      blockIds.push(id);
    }
    await send(() =>
      blockIds.length > 0 ? blob.commitBlockList(blockIds, deadline()) : blob.upload('', 0, deadline()),
    );
  }

  async list(prefix: string): Promise<BlobInfo[]> {
    const { container, name } = splitPrefix(prefix);
    const blobs: BlobInfo[] = [];
    try {
      const options = { prefix: name, includeMetadata: true, ...deadline(LISTING_BYTES) };
      const client = this.service.getContainerClient(container);
      for (const item of await listed(() => client.listBlobsFlat(options))) {
        // Data Lake accounts and Hadoop keep a blob for each folder.
        if (item.metadata?.hdi_isfolder || item.name.endsWith('/')) continue;
        const { contentLength: size = 0, etag, lastModified } = item.properties;
        blobs.push({ path: `${container}/${item.name}`, size, etag: quoted(etag), modified: +lastModified });
      }
    } catch (error) {
      if (statusOf(error) !== 404) throw this.explain(error, 'list', prefix);
    }
    return blobs.sort(byPath);
  }

  async listFolders(prefix: string): Promise<string[]> {
    const { container, name } = splitPrefix(prefix);
    const folders = new Set<string>();
    try {
      const options = { prefix: name, ...deadline(LISTING_BYTES) };
      const client = this.service.getContainerClient(container);
      for (const item of await listed(() => client.listBlobsByHierarchy('/', options)))
        if (item.kind === 'prefix') folders.add(item.name.slice(name.length, -1));
    } catch (error) {
      if (statusOf(error) !== 404) throw this.explain(error, 'list', prefix);
    }
    return [...folders].sort();
  }

  async delete(path: string): Promise<void> {
    const blob = this.blob(path);
    try {
      await untilWhole(() => blob.delete({ deleteSnapshots: 'include', ...deadline() }));
    } catch (error) {
      if (statusOf(error) !== 404) throw this.explain(error, 'delete', path);
    }
  }

  locate(path: string): string {
    splitPath(path.replace(/(?<=\/.+)\/$/, ''));
    return `${this.endpoint()}/${path.split('/').map(encodeURIComponent).join('/')}`;
  }

  private endpoint(): string {
    return this.service.url.replace(/\/?(\?.*)?$/, '');
  }

  private blob(path: string): BlockBlobClient {
    const { container, name } = splitPath(path);
    return this.service.getContainerClient(container).getBlockBlobClient(name);
  }

  private async inContainer<T>(path: string, request: () => Promise<T>): Promise<T> {
    try {
      return await untilWhole(request);
    } catch (error) {
      if ((error as RestError).code !== 'ContainerNotFound') throw error;
      const container = this.service.getContainerClient(splitPath(path).container);
      await untilWhole(() => container.createIfNotExists(deadline()));
      return untilWhole(request);
    }
  }

  /** Builds a new error with no `cause`, because the SDK's holds the signed request. */
  private explain(error: unknown, verb: string, path: string): Error {
    const status = statusOf(error);
    const failed = `Could not ${verb} ${path} at ${this.endpoint()}`;
    if (status === 401 || status === 403) {
      const remedy =
        this.spec.kind === 'identity'
          ? 'Give the identity the Storage Blob Data Contributor role'
          : 'Check that the key or SAS token is right and has not expired';
      return new UserError('storage-denied', `${failed}: access was denied (${status}). ${remedy}.`);
    }
    if ((error as Error).name === 'AbortError' || isCutOff(error))
      return new Error(`${failed}: it stalled or was cut off.`);
    const firstLine = messageOf(error).split('\n')[0];
    const reason = firstLine.replace(/\?\S+|\b(sig|AccountKey)=[^\s;&]+/gi, '').replace(/\.$/, '');
    return new Error(`${failed}: ${reason}${status ? ` (${status})` : ''}.`);
  }
}
