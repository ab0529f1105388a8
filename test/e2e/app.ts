import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { vi } from 'vitest';
import type { UploadFolder } from '../../functions/http/uploads.js';
import { ApiClient, apiPath } from '../../local/api/client.js';
import { RunsApi } from '../../local/api/runs.js';
import { startAzurite } from '../../local/azurite.js';
import type { SucceededRun } from '../../shared/runs/types.js';
import { openStore, parseStoreOption } from '../../shared/storage/open.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { startServeCommand } from '../support/cli.js';

const { FANFOLD_E2E_URL, FANFOLD_E2E_KEY, FANFOLD_E2E_STORAGE } = process.env;

/** Without it, files go through the API, and the tests that look inside the store are skipped. */
export const hasStorageAccess = !FANFOLD_E2E_URL || Boolean(FANFOLD_E2E_STORAGE);
export const hasKey = Boolean(FANFOLD_E2E_URL && FANFOLD_E2E_KEY);
export const isOnThisMachine = /^http:\/\/(localhost|127\.)/.test(FANFOLD_E2E_URL || 'http://localhost');

/** Long enough for a cold app, with its default quiet period and a whole tick of its timer. */
export const PATIENCE_MS = 600_000;

export type Files = Record<string, string | Uint8Array>;

/** The app under test: the one at FANFOLD_E2E_URL, or else `fanfold serve` on Azurite. */
export class App {
  api!: ApiClient;
  runs!: RunsApi;
  store?: BlobStore;
  private readonly names: string[] = [];
  private readonly stops: (() => Promise<unknown>)[] = [];

  async start() {
    let [url, storage] = [FANFOLD_E2E_URL, FANFOLD_E2E_STORAGE];
    if (!url) {
      const azurite = await startAzurite();
      this.stops.unshift(azurite.stop);
      const server = await startServeCommand(tmpdir(), {
        FANFOLD_STORE: azurite.connectionString,
        FANFOLD_UPLOAD_QUIET_SECONDS: '2',
      });
      this.stops.unshift(server.stop);
      [url, storage] = [server.url, azurite.connectionString];
    }
    this.api = new ApiClient(url, FANFOLD_E2E_KEY);
    this.runs = new RunsApi(this.api);
    if (storage) this.store = await openStore(parseStoreOption(storage));
  }

  /** In an app that lives on, removes the recipes and uploads that the suite made. Its runs and models stay. */
  async stop() {
    for (const name of FANFOLD_E2E_URL ? this.names : []) {
      await this.api.fetch('DELETE', `recipes/${name}`);
      const { files } = await this.api.call<UploadFolder>('GET', `uploads/${name}`, {
        query: { profile: false },
      });
      await Promise.all(
        files.map((file) => this.api.fetch('DELETE', apiPath('uploads', name, ...file.name.split('/')))),
      );
    }
    for (const stop of this.stops) await stop();
  }

  /** A recipe name that nothing in the app has yet. */
  newName(purpose: string) {
    this.names.push(`e2e-${purpose}-${randomBytes(4).toString('hex')}`);
    return this.names.at(-1)!;
  }

  storeRecipe(name: string, recipe: object) {
    return this.api.call('PUT', `recipes/${name}`, { json: recipe });
  }

  /** All at once, and straight into storage if possible, so that only the blob trigger can tell the app. */
  async upload(name: string, files: Files) {
    await Promise.all(
      Object.entries(files).map(
        ([file, body]) =>
          this.store?.write(`uploads/${name}/${file}`, body) ??
          this.api.call('PUT', apiPath('uploads', name, file), { body }),
      ),
    );
    return `uploads/${name}/`;
  }

  /** Oldest first. */
  async runsOf(recipe: string) {
    return (await this.runs.list({ limit: 50, recipe })).runs.reverse();
  }

  /** Waits for a recipe's run with this 0-based number to start and to succeed. */
  async resultOf(recipe: string, number = 0): Promise<SucceededRun> {
    const ended = async () => {
      const listed = (await this.runsOf(recipe))[number];
      return listed?.finishedAt && listed.runId;
    };
    const run = await this.runs.waitFor(await vi.waitUntil(ended, { timeout: PATIENCE_MS, interval: 500 }));
    if (run.status !== 'succeeded')
      throw new Error(`The run of ${recipe} ${run.status}: ${run.error.message}`);
    return run;
  }
}
