import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { sum } from '../../shared/arithmetic.js';
import type { MonitorDay, MonitorReport, MonitorVersion } from '../../shared/monitor/report.js';
import {
  clip,
  countOf,
  formatCount,
  formatNumber,
  formatScore,
  formatShare,
  METRIC_LABELS,
  NO_VALUE,
} from '../../shared/report/format.js';
import { api } from '../api.js';
import { useResource } from '../requests.js';
import { Score, Tiles, type Tile } from './labels.js';
import { Loaded, Warnings } from './states.js';
import { Table, type TableColumn } from './table.js';

const SPANS = [7, 30, 90, 365];
const DAYS_SHOWN = 14;
const POLL_MS = 60_000;

function tilesOf({ rows, requests, batches, prediction, live, metric, test }: MonitorVersion): Tile[] {
  const tiles: (Tile | false | null)[] = [
    {
      label: 'Rows scored',
      value: formatCount(rows),
      detail: `${countOf(requests, 'request')}, ${countOf(batches, 'file')}`,
    },
    prediction.mean !== null && {
      label: 'Mean prediction',
      value: formatNumber(prediction.mean, 3),
      detail: `${formatNumber(test.meanPrediction, 3)} on the test rows`,
    },
    live && {
      label: `Live ${METRIC_LABELS[metric]}`,
      value: formatScore(metric, live.metrics[metric]),
      detail: `on ${countOf(live.rows, 'outcome')}; ${formatScore(metric, test.metrics[metric])} on the test rows`,
    },
    typeof live?.coverage === 'number' && { label: 'In range', value: formatShare(live.coverage) },
  ];
  return tiles.filter((tile) => !!tile);
}

function driftOf({ findings }: MonitorDay): JSX.Element {
  if (findings.length === 0) return <small>none found</small>;
  return (
    <>
      <span class="badge bad">Drifted</span>{' '}
      <small class="optional">
        {clip(findings.map(({ feature }) => feature ?? 'predictions').join(', '))}
      </small>
    </>
  );
}

function Days({ report: { days, versions } }: { report: MonitorReport }): JSX.Element {
  const most = Math.max(...days.map(({ rows }) => rows));
  const total = (counts: Record<string, number>): string => formatCount(sum(Object.values(counts)));
  const liveScore: TableColumn<MonitorDay> = {
    heading: 'Live score',
    class: 'number',
    cell({ live, version }) {
      const { metric } = versions.find((entry) => entry.version === version)!;
      return live ? <Score metric={metric} value={live.metrics[metric]} /> : NO_VALUE;
    },
  };
  return (
    <Table
      label="Monitoring by day"
      rows={days.toReversed()}
      limit={DAYS_SHOWN}
      columns={[
        {
          heading: 'Day, in UTC',
          cell: ({ day, version }) => [<span class="score">{day}</span>, ' ', <small>v{version}</small>],
        },
        { heading: 'Rows', class: 'number', cell: ({ rows }) => formatCount(rows) },
        {
          heading: '',
          class: 'volume roomy',
          cell: ({ rows }) => <i style={{ width: `${(100 * rows) / most}%` }} />,
        },
        { heading: 'Empty cells', class: 'number optional', cell: ({ missing }) => total(missing) },
        { heading: 'New categories', class: 'number roomy', cell: ({ unseen }) => total(unseen) },
        {
          heading: 'Mean prediction',
          class: 'number optional',
          cell: ({ prediction }) => formatNumber(prediction.mean, 3),
        },
        ...(days.some(({ live }) => live) ? [liveScore] : []),
        { heading: 'Drift', cell: driftOf },
      ]}
    />
  );
}

function Usage({ report }: { report: MonitorReport }): JSX.Element {
  return (
    <>
      <Warnings warnings={report.warnings} verbatim />
      {report.versions
        .toSorted((a, b) => b.version - a.version)
        .map((version) => (
          <>
            <h3>Version {version.version}</h3>
            <Tiles tiles={tilesOf(version)} />
            <Warnings warnings={version.findings} verbatim />
          </>
        ))}
      {report.days.length > 0 ? (
        <Days report={report} />
      ) : (
        <p class="note">It has scored no rows on these days.</p>
      )}
    </>
  );
}

/** What a model has scored, by day. */
export function Monitoring({ name }: { name: string }): JSX.Element {
  const [days, setDays] = useState(30);
  const resource = useResource(
    () => api.monitor(name, days),
    String(days),
    () => POLL_MS,
  );
  return (
    <section>
      <div class="title">
        <h2>Monitoring</h2>
        <select
          aria-label="Days to show"
          value={days}
          onChange={(event) => setDays(Number(event.currentTarget.value))}
        >
          {SPANS.map((span) => (
            <option value={span}>last {span} days</option>
          ))}
        </select>
      </div>
      <Loaded resource={resource}>{(report) => <Usage report={report} />}</Loaded>
    </section>
  );
}
