import type { Warning } from '../errors.js';
import type { MetricName, Metrics } from '../metrics/types.js';
import type { PublishedModel } from '../model/model-file.js';
import { cellCounts, type CellCounts } from '../model/score-frame.js';
import { CHAMPION, requireCatalog } from '../registry/catalog.js';
import { selectVersion } from '../registry/reference.js';
import type { BlobStore } from '../storage/store.js';
import { DAY_MILLISECONDS } from '../units.js';
import { mergeCounts, type LiveCounts } from './counts.js';
import { liveDriftOf, type LiveDrift } from './live-drift.js';
import { joinOutcomes, MAX_OUTCOMES, type LiveScores } from './live-scores.js';
import { readDays } from './read-days.js';
import { dayOf, listSegments } from './segments.js';
import { readMonitorSetup } from './setup.js';

/** What one version scored over some time. */
export interface MonitorPeriod extends CellCounts, LiveDrift {
  version: number;
  requests: number;
  batches: number;
  /** Of requests and batches together. */
  rows: number;
  /** Null until some of these rows have outcomes. */
  live: LiveScores | null;
}

export interface MonitorDay extends MonitorPeriod {
  /** In UTC, such as 2026-03-14. */
  day: string;
}

export interface MonitorVersion extends MonitorPeriod {
  metric: MetricName;
  /** What `live` and `prediction` are to be compared with. */
  test: { metrics: Metrics; meanPrediction: number | null };
  driftThreshold: number;
}

/** The reply of `GET models/{name}/monitor`. */
export interface MonitorReport {
  name: string;
  champion: number;
  /** The first and the last day. */
  from: string;
  to: string;
  log: boolean;
  key: string | null;
  /** Keys whose outcome arrived on these days, whether or not it found a prediction. */
  outcomes: number;
  /** One for each day and version that scored any rows, oldest first. */
  days: MonitorDay[];
  /** One for each of those versions, over all of the days. */
  versions: MonitorVersion[];
  warnings: Warning[];
}

export interface MonitorQuery {
  name: string;
  /** A version or an alias. Default: every version. */
  selector?: number | string;
  /** Up to and including today. */
  days: number;
}

function warningsOf(key: string | undefined, outcomes: number, matched: boolean, unkept: number): Warning[] {
  const notes: [boolean, string, string][] = [
    [
      outcomes > 0 && !matched,
      'outcomes-unmatched',
      `No outcome has found a prediction of these days. Check that both have the same "${key}".`,
    ],
    [
      outcomes >= MAX_OUTCOMES,
      'outcomes-cut-short',
      `Only the newest ${outcomes} outcomes are used. Ask for fewer days.`,
    ],
    [
      unkept > 0,
      'rows-unkept',
      `${unkept} row(s) were counted, but neither logged nor keyed, since the store was too slow or down.`,
    ],
  ];
  return notes.filter(([applies]) => applies).map(([, code, message]) => ({ code, message }));
}

export async function readMonitor(
  store: BlobStore,
  { name, selector, days }: MonitorQuery,
  now = Date.now(),
): Promise<MonitorReport> {
  const catalog = await requireCatalog(store, name);
  const only = selector === undefined ? undefined : selectVersion(catalog, { name, selector });
  const span: [string, string] = [dayOf(now - (days - 1) * DAY_MILLISECONDS), dayOf(now)];
  const setup = await readMonitorSetup(store, name);
  const served = await readDays(store, name, await listSegments(store, name, 'counts', span), only);
  const models = new Map(served.map(({ model }) => [model.version, model]));
  const { outcomes, scoresOf } = await joinOutcomes(store, name, models, span);

  const periodOf = (model: PublishedModel, counts: LiveCounts, day?: string): MonitorPeriod => ({
    version: model.version,
    requests: counts.requests,
    batches: counts.batches,
    rows: counts.rows,
    missing: { ...counts.missing },
    unseen: cellCounts(model, { missing: [], tallies: counts.tallies }).unseen,
    ...liveDriftOf(model, counts, setup.answers[model.version]),
    live: scoresOf(model.version, day),
  });
  const daily = served.flatMap(({ model, days }) =>
    [...days].map(([day, counts]) => ({ day, ...periodOf(model, counts, day) })),
  );
  const totals = served.map(({ days }) => mergeCounts([...days.values()]));
  const versions = served.map(({ model }, i) => ({
    ...periodOf(model, totals[i]),
    metric: model.metric,
    test: { metrics: model.metrics.test, meanPrediction: setup.answers[model.version]?.mean ?? null },
    driftThreshold: model.lineage.recipe.driftThreshold,
  }));
  const unkept = totals.reduce((rows, counts) => rows + counts.unkept, 0);
  return {
    name,
    champion: catalog.aliases[CHAMPION],
    from: span[0],
    to: span[1],
    log: setup.log ?? false,
    key: setup.key ?? null,
    outcomes,
    days: daily.sort((a, b) => Date.parse(a.day) - Date.parse(b.day)),
    versions,
    warnings: warningsOf(
      setup.key,
      outcomes,
      versions.some(({ live }) => live),
      unkept,
    ),
  };
}
