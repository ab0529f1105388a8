import { randomUUID } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { readDocument, writeDocument } from '../storage/documents.js';
import type { BlobStore } from '../storage/store.js';

/** The process that runs a run on the embedded host. The run dies with it. */
export interface RunOwner {
  id: string;
  /** Processes that share this can see each other's process ids. */
  machine: string;
  pid: number;
}

const HEARTBEAT_MS = 10_000;
const SILENCE_MS = 120_000;
/** A process on this machine that exists but is silent is probably suspended. After this, its id was reused. */
const SUSPENSION_MS = 24 * 3_600_000;

const heartbeatPath = (owner: RunOwner): string => `state/processes/${owner.id}.json`;

/** What /proc adds on Linux. Elsewhere the empty string. */
function fromProc(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** Containers can share a host name without sharing process ids. */
const thisMachine = (): string => `${hostname()} ${fromProc(() => readlinkSync('/proc/self/ns/pid'))}`.trim();

const THIS_PROCESS_ID = randomUUID();

/** Makes this process an owner of runs, and keeps telling the store that it lives until `stop` is called. */
export function startHeartbeat(store: BlobStore): { owner: RunOwner; stop: () => Promise<void> } {
  const owner = { id: THIS_PROCESS_ID, machine: thisMachine(), pid: process.pid };
  let lastBeat: Promise<unknown> | undefined;
  const timer = setInterval(() => {
    // A missed beat is made up for by the next.
    lastBeat = writeDocument(store, heartbeatPath(owner), { at: Date.now() }).catch(() => undefined);
  }, HEARTBEAT_MS).unref();
  return {
    owner,
    stop: async () => {
      clearInterval(timer);
      await lastBeat?.then(() => store.delete(heartbeatPath(owner))).catch(() => undefined);
    },
  };
}

function processExists(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
  const isZombie = /\) Z /.test(fromProc(() => readFileSync(`/proc/${pid}/stat`, 'utf8')));
  return !isZombie;
}

/** @param seenAt A time at which the owner is known to have lived, which stands in for its first beat. */
export async function ownerIsAlive(
  store: BlobStore,
  owner: RunOwner,
  seenAt: number,
  now: number,
): Promise<boolean> {
  if (owner.id === THIS_PROCESS_ID) return true;
  const isHere = owner.machine === thisMachine();
  if (isHere && (owner.pid === process.pid || !processExists(owner.pid))) return false;

  const heartbeat = await readDocument<{ at: number }>(store, heartbeatPath(owner));
  const silence = now - Math.max(seenAt, heartbeat?.at ?? 0);
  return silence < (isHere ? Math.max(SILENCE_MS, Math.min(SUSPENSION_MS, uptime() * 1000)) : SILENCE_MS);
}
