import { runPaths } from '../runs/paths.js';
import type { BlobStore } from '../storage/store.js';

const POLL_MILLISECONDS = 500;

interface Watch {
  flag: Int32Array;
  users: number;
  firstLook: Promise<void>;
}

/**
 * Durable Functions cannot stop an activity, so each machine polls the cancel marker of the runs it works on, and
 * raises a flag in shared memory that a busy thread can see.
 */
export class CancelWatch {
  private readonly watches = new Map<string, Watch>();

  constructor(private readonly store: BlobStore) {}

  async during<T>(runId: string, work: (flag: Int32Array) => Promise<T>): Promise<T> {
    const watch = this.watches.get(runId) ?? this.start(runId);
    watch.users++;
    try {
      await watch.firstLook;
      return await work(watch.flag);
    } finally {
      watch.users--;
    }
  }

  /** Stops all work on this machine, as if every run were cancelled. */
  raiseAll(): void {
    for (const { flag } of this.watches.values()) Atomics.store(flag, 0, 1);
  }

  private start(runId: string): Watch {
    const flag = newCancelFlag();
    const look = async (): Promise<void> => {
      // A failed look is made good by the next.
      const marker = await this.store.stat(runPaths(runId).cancel).catch(() => null);
      if (marker) Atomics.store(flag, 0, 1);
    };
    const watch = { flag, users: 0, firstLook: look() };
    const timer = setInterval(() => {
      if (watch.users > 0) return void look();
      clearInterval(timer);
      this.watches.delete(runId);
    }, POLL_MILLISECONDS).unref();
    this.watches.set(runId, watch);
    return watch;
  }
}

export function newCancelFlag(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
}
