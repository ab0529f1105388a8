import { messageOf } from '../errors.js';
import { eventOf, type DriftFinding } from '../runs/events.js';
import { audienceOf, postNotice } from '../runs/outbox.js';
import { redactSecrets } from '../runs/secrets.js';
import type { Dispatcher } from '../runs/triggers.js';
import { contentKey } from '../storage/content-key.js';
import { readDocument, writeDocument } from '../storage/documents.js';
import { DAY_MILLISECONDS } from '../units.js';
import { dayOf, listSegments, MONITOR_FOLDER } from './segments.js';

type Watcher = Pick<Dispatcher, 'store' | 'settings' | 'now' | 'warn'>;

interface DriftState {
  /** A hash of the segments that were last looked at. */
  checked: string;
  /** The last day on which each thing that has been told of was still drifting, by version and feature. */
  told: Record<string, string>;
}

const statePath = (model: string): string => `state/drift/${model}.json`;

/** Drift that goes on is told of once. After this many days without it, it is news again. */
const QUIET_DAYS = 7;
/** The first minutes of a day are no sample of it, so it is judged once it has this share of yesterday's rows. */
const SHARE_OF_YESTERDAY = 0.25;
const MAX_FINDINGS = 20;

async function watchModel({ store, settings }: Watcher, name: string, now: number): Promise<void> {
  const [yesterday, today] = [dayOf(now - DAY_MILLISECONDS), dayOf(now)];
  const blobs = await listSegments(store, name, 'counts', [yesterday, today]);
  if (blobs.length === 0) return;
  const checked = contentKey(
    today,
    blobs.map(({ path, etag }) => [path, etag]),
  );
  const state = await readDocument<DriftState>(store, statePath(name));
  if (state?.checked === checked) return;

  // Most ticks end above, and are spared loading the models' code.
  const [{ readDays }, { liveDriftOf }, { readMonitorSetup }] = await Promise.all([
    import('./read-days.js'),
    import('./live-drift.js'),
    import('./setup.js'),
  ]);
  const { answers } = await readMonitorSetup(store, name);
  const forgotten = dayOf(now - QUIET_DAYS * DAY_MILLISECONDS);
  const told = new Map(Object.entries(state?.told ?? {}).filter(([, day]) => day >= forgotten));
  for (const { model, days } of await readDays(store, name, blobs)) {
    const { version, lineage } = model;
    const subjectOf = ({ feature }: DriftFinding): string => JSON.stringify([lineage.runId, feature]);
    for (const [day, counts] of days) {
      if (day === today && counts.rows < SHARE_OF_YESTERDAY * (days.get(yesterday)?.rows ?? 0)) continue;
      const { findings } = liveDriftOf(model, counts, answers[version]);
      const news = findings.map(subjectOf).filter((subject) => !told.has(subject));
      for (const finding of findings) told.set(subjectOf(finding), day);
      if (news.length === 0) continue;
      const data = {
        model: name,
        version,
        day,
        rows: counts.rows,
        findings: findings.slice(0, MAX_FINDINGS),
      };
      const event = eventOf('model.drifted', [name, day, news.sort()], new Date(now).toISOString(), data);
      await postNotice(store, { events: [event] }, audienceOf(settings), now);
    }
  }
  await writeDocument(store, statePath(name), {
    checked,
    told: Object.fromEntries(told),
  } satisfies DriftState);
}

/** Posts `model.drifted` for each version whose rows of today or yesterday have drifted in a way not yet told of. */
export async function watchDrift(watcher: Watcher): Promise<void> {
  for (const name of await watcher.store.listFolders(MONITOR_FOLDER)) {
    await watchModel(watcher, name, watcher.now()).catch((error: unknown) =>
      watcher.warn(redactSecrets(`Skipped the drift of ${name}: ${messageOf(error)}`)),
    );
  }
}
