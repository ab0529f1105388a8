import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { BLOB_CREATED, blobSubscriptions, subjectPrefix } from '../../functions/blob-events.js';
import { messageOf } from '../../shared/errors.js';
import { readDocument, writeDocument } from '../../shared/storage/documents.js';
import type { BlobInfo, BlobStore } from '../../shared/storage/store.js';
import { findFunction } from './app-registry.js';
import type { Invoke, Log } from './invoke.js';

export interface BlobTriggerHost {
  store: BlobStore;
  invoke: Invoke;
  log: Log;
  /** The results of the orchestrations that would be lost if the process ended now. */
  volatileWork(): Promise<unknown>[];
}

/** Not in `cache`, since deleting that must not announce every blob again. */
const RECEIPTS_FOLDER = 'embedded-host/receipts/';
const POLL_MS = { folder: 250, account: 1000 };
/** A large container is listed less often, so that listing takes a tenth of the time at most. */
const REST_PER_LISTING = 9;
const MAX_BACKOFF_MS = 300_000;

/** ETags, by path. */
type Versions = Map<string, string>;

/** Does Event Grid's part for one function: calls it for each new version of each blob in a container. */
class BlobPoller {
  private readonly receiptsPath: string;
  private listed: Versions = new Map();
  private announced: Versions = new Map();
  /** The announced versions that a restart need not announce again. */
  private receipts: Versions | undefined;
  private unsaved = false;
  private readonly failures = new Map<string, { count: number; retryAt: number }>();

  constructor(
    private readonly host: BlobTriggerHost,
    private readonly functionName: string,
    private readonly container: string,
    private readonly stopped: AbortSignal,
  ) {
    this.receiptsPath = `${RECEIPTS_FOLDER}${functionName}.json`;
  }

  async run(): Promise<void> {
    const interval = this.host.store.spec.kind === 'folder' ? POLL_MS.folder : POLL_MS.account;
    while (!this.stopped.aborted) {
      let listingMs = 0;
      await this.attempt(this.container, async () => {
        const began = performance.now();
        const blobs = await this.host.store.list(`${this.container}/`);
        listingMs = performance.now() - began;
        await this.announceNew(blobs);
        await this.save();
      });
      const rest = Math.min(Math.max(interval, REST_PER_LISTING * listingMs), 10 * interval);
      await sleep(rest, undefined, { signal: this.stopped }).catch(() => undefined);
    }
    await this.attempt(this.receiptsPath, () => this.save());
  }

  private async announceNew(blobs: BlobInfo[]): Promise<void> {
    const receipts = (this.receipts ??= await this.load());
    const before = this.listed;
    this.listed = new Map(blobs.map(({ path, etag }) => [path, etag]));
    for (const path of this.announced.keys()) {
      if (this.listed.has(path)) continue;
      this.announced.delete(path);
      if (receipts.delete(path)) this.unsaved = true;
    }
    for (const blob of blobs) {
      // A file that is being copied into a folder is visible while it grows.
      const isGrowing = this.host.store.spec.kind === 'folder' && before.get(blob.path) !== blob.etag;
      if (isGrowing || this.stopped.aborted || this.announced.get(blob.path) === blob.etag) continue;
      await this.attempt(blob.path, () => this.announce(blob, receipts));
    }
  }

  private async announce({ path, etag, size }: BlobInfo, receipts: Versions): Promise<void> {
    const event = {
      id: randomUUID(),
      eventType: BLOB_CREATED,
      eventTime: new Date().toISOString(),
      subject: subjectPrefix(this.container) + path.slice(this.container.length + 1),
      data: { api: 'PutBlob', eTag: etag, contentLength: size },
    };
    const earlier = new Set(this.host.volatileWork());
    await this.host.invoke(findFunction(this.functionName, 'eventGridTrigger'), {
      json: JSON.stringify(event),
    });
    this.announced.set(path, etag);
    // Orchestrations end with the process, so the receipt waits for those that the function has started.
    void Promise.allSettled(this.host.volatileWork().filter((work) => !earlier.has(work))).then(() => {
      if (this.stopped.aborted || this.announced.get(path) !== etag) return;
      receipts.set(path, etag);
      this.unsaved = true;
    });
  }

  /** Logs a failure, and then skips work on that subject for ever longer. */
  private async attempt(subject: string, work: () => Promise<void>): Promise<void> {
    const { count, retryAt } = this.failures.get(subject) ?? { count: 0, retryAt: 0 };
    if (Date.now() < retryAt) return;
    try {
      await work();
      this.failures.delete(subject);
    } catch (error) {
      const backoff = Math.min(500 * 2 ** count, MAX_BACKOFF_MS);
      this.failures.set(subject, { count: count + 1, retryAt: Date.now() + backoff });
      this.host.log(
        'error',
        `${this.functionName} failed on ${subject} and will try again: ${messageOf(error)}`,
      );
    }
  }

  private async load(): Promise<Versions> {
    const saved = await readDocument<{ etags: [string, string][] }>(this.host.store, this.receiptsPath);
    this.announced = new Map(saved?.etags);
    return new Map(saved?.etags);
  }

  private async save(): Promise<void> {
    if (!this.unsaved) return;
    this.unsaved = false;
    await writeDocument(this.host.store, this.receiptsPath, { etags: [...this.receipts!] }).catch((error) => {
      this.unsaved = true;
      throw error;
    });
  }
}

export function startBlobTriggers(host: BlobTriggerHost): { stop(): Promise<void> } {
  const stop = new AbortController();
  const pollers = [...blobSubscriptions].map(([functionName, container]) =>
    new BlobPoller(host, functionName, container, stop.signal).run(),
  );
  return {
    async stop() {
      stop.abort();
      await Promise.all(pollers);
    },
  };
}
