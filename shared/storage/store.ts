/** The containers that Fanfold writes to. A path is `<container>/<blob name>`. */
export const CONTAINERS = [
  'recipes',
  'uploads',
  'runs',
  'models',
  'score',
  'predictions',
  'monitor',
  'state',
  'cache',
] as const;

export interface BlobInfo {
  path: string;
  size: number;
  /** Changes whenever the blob is written. */
  etag: string;
  /** Milliseconds since the epoch. */
  modified: number;
}

export interface ByteRange {
  offset: number;
  length: number;
}

/** Write only if the blob does not exist yet, or only if it still has this ETag. */
export type WriteCondition = { ifAbsent: true } | { ifMatch: string };

/** Enough to open the same store in another thread. It may hold a secret: never store or log it. */
export type StoreSpec =
  | { kind: 'folder'; root: string }
  | { kind: 'connection-string'; connectionString: string }
  | { kind: 'identity'; blobServiceUri: string; clientId?: string };

/** Blob storage, on Azure or in a folder. Writes are atomic: a reader sees the old blob or the new one. */
export interface BlobStore {
  readonly spec: StoreSpec;
  /** Null when there is no such blob. A range that passes the end is cut short. */
  read(path: string, range?: ByteRange): Promise<{ bytes: Uint8Array; etag: string } | null>;
  stat(path: string): Promise<BlobInfo | null>;
  /** Returns the new ETag, or null when the condition did not hold. Creates the container if needed. */
  write(path: string, content: Uint8Array | string, condition?: WriteCondition): Promise<string | null>;
  /** Writes content of any size in bounded memory. */
  writeStream(path: string, chunks: AsyncIterable<Uint8Array>): Promise<void>;
  /** Every blob whose path starts with the prefix, sorted by path. The prefix includes the container. */
  list(prefix: string): Promise<BlobInfo[]>;
  /** The names one level below a prefix that ends in `/` which have blobs under them, sorted. */
  listFolders(prefix: string): Promise<string[]>;
  /** Deleting a blob that does not exist is not an error. */
  delete(path: string): Promise<void>;
  /** Where a person finds the blob: a file path, or a URL without any secret. */
  locate(path: string): string;
}
