import { parseRecipe } from '../../shared/recipe/parse.js';
import { finishRun, readRunRequest, type NewRun } from '../../shared/runs/lifecycle.js';
import type { OrchestrationState } from '../../shared/runs/settle.js';
import { look, onUpload, type Dispatcher, type Watch } from '../../shared/runs/triggers.js';
import type { RunFailure, RunResult } from '../../shared/runs/types.js';
import { readSettings, type Settings } from '../../shared/settings.js';
import { FolderStore } from '../../shared/storage/folder-store.js';
import type { BlobStore } from '../../shared/storage/store.js';
import { tempFolder } from '../support/temp-folder.js';

export const newStore = () => new FolderStore(tempFolder());

export const newRun = (recipe: object = {}, overrides: Partial<NewRun> = {}): NewRun => ({
  recipe: parseRecipe({ name: 'tips', target: 'tip', ...recipe }),
  trigger: 'http',
  localRoot: null,
  allowedAccounts: [],
  ...overrides,
});

/** Ends a run as its orchestration would, with no more of a result than the bookkeeping reads. */
export async function end(store: BlobStore, runId: string, error?: RunFailure) {
  const { recipe, trigger, startedAt } = await readRunRequest(store, runId);
  const header = { runId, recipe: recipe.name, trigger, startedAt, finishedAt: startedAt };
  const status = error?.code === 'cancelled' ? 'cancelled' : 'failed';
  const ending = error ? { status, error } : { status: 'succeeded', models: {}, warnings: [] };
  return finishRun(store, { ...header, ...ending } as RunResult);
}

/** A host whose clock moves only when it is told to, and whose runs go on until a test ends them. */
export class FakeHost implements Dispatcher {
  readonly store: BlobStore = newStore();
  readonly settings: Settings;
  readonly launched: string[] = [];
  readonly lines: string[] = [];
  readonly warnings: string[] = [];
  readonly orchestrations = new Map<string, OrchestrationState>();
  watches: Watch[] = [];
  owner: Dispatcher['owner'];
  /** The start of a day that is later than the time on any blob that a test writes. */
  time = (Math.floor(Date.now() / 86_400_000) + 2) * 86_400_000;

  constructor(settings: Partial<Settings> = {}) {
    this.settings = { ...readSettings({}), ...settings };
  }

  now = () => this.time;
  log = (line: string) => void this.lines.push(line);
  warn = (message: string) => void this.warnings.push(message);
  startWatch = async (watch: Watch) => void this.watches.push({ ...watch });
  orchestrationOf = async (runId: string) => this.orchestrations.get(runId) ?? { state: 'unknown' as const };
  launch = async (runId: string) => {
    this.launched.push(runId);
    this.orchestrations.set(runId, { state: 'alive' });
  };

  storeRecipe(name: string, recipe: object = {}) {
    return this.store.write(`recipes/${name}.yaml`, JSON.stringify({ target: 'tip', ...recipe }));
  }

  async upload(path: string, content = 'fare,tip\n1,2\n') {
    await this.store.write(`uploads/${path}`, content);
    await onUpload(this, `uploads/${path}`);
  }

  /** Lets time pass, with the looks that the watches take meanwhile. */
  async pass(seconds: number) {
    const until = this.time + 1000 * seconds;
    for (;;) {
      const [watch] = this.watches.sort((a, b) => a.from - b.from);
      if (!watch || watch.from > until) break;
      this.time = Math.max(this.time, watch.from);
      watch.from = (await look(this, watch)) ?? Infinity;
      this.watches = this.watches.filter(({ from, until }) => from < until);
    }
    this.time = until;
  }

  endLastRun(error?: RunFailure) {
    return end(this.store, this.launched.at(-1)!, error);
  }
}
