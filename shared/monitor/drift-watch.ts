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

/** A feature of one version, or its prediction, that has been told of. */
interface Told {
  /** The last day on which it was still drifting. */
  day: string;
  /** When it was told of, in milliseconds since the epoch, and its index then. */
  at: number;
  psi: number;
}

interface DriftState {
  /** A hash of the segments that were last looked at. Null while some news is held back. */
  checked: string | null;
  /** By the version's run and the feature. */
  told: Record<string, Told>;
}

const statePath = (model: string): string => `state/drift/${model}.json`;

/** Drift that goes on is told of once. After this many days without it, it is news again. */
const QUIET_DAYS = 7;
/** So that a mild weekly pattern does not hide a fault in the same feature. */
const WORSE = 4;
/** A fault shows in one feature after another as its rows add up, and should not send an event for each. */
const PAUSE_MS = 3_600_000;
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
  const told = new Map(Object.entries(state?.told ?? {}).filter(([, { day }]) => day >= forgotten));
  let isHeldBack = false;
  for (const { model, days } of await readDays(store, name, blobs)) {
    const { version, lineage } = model;
    const subjectOf = ({ feature }: DriftFinding): string => `${lineage.runId} ${JSON.stringify(feature)}`;
    const lastToldAt = (): number =>
      Math.max(
        0,
        ...[...told].flatMap(([subject, { at }]) => (subject.startsWith(`${lineage.runId} `) ? at : [])),
      );
    for (const [day, counts] of days) {
      if (day === today && counts.rows < SHARE_OF_YESTERDAY * (days.get(yesterday)?.rows ?? 0)) continue;
      const { findings } = liveDriftOf(model, counts, answers[version]);
      const news = findings.filter((finding) => {
        const earlier = told.get(subjectOf(finding));
        if (earlier && earlier.day < day) earlier.day = day;
        return !earlier || finding.psi > WORSE * earlier.psi;
      });
      if (news.length === 0) continue;
      if (now < lastToldAt() + PAUSE_MS) {
        isHeldBack = true;
        continue;
      }
      const data = {
        model: name,
        version,
        day,
        rows: counts.rows,
        findings: findings.slice(0, MAX_FINDINGS),
      };
      const identity = [name, lineage.runId, day, lastToldAt()];
      const event = eventOf('model.drifted', identity, new Date(now).toISOString(), data);
      await postNotice(store, { events: [event] }, audienceOf(settings), now);
      for (const finding of news) told.set(subjectOf(finding), { day, at: now, psi: finding.psi });
    }
  }
  const next: DriftState = { checked: isHeldBack ? null : checked, told: Object.fromEntries(told) };
  await writeDocument(store, statePath(name), next);
}

/** Posts `model.drifted` for each version whose rows of today or yesterday have drifted in a way not yet told of. */
export async function watchDrift(watcher: Watcher): Promise<void> {
  for (const name of await watcher.store.listFolders(MONITOR_FOLDER)) {
    await watchModel(watcher, name, watcher.now()).catch((error: unknown) =>
      watcher.warn(redactSecrets(`Skipped the drift of ${name}: ${messageOf(error)}`)),
    );
  }
}
