import type { JSX } from 'preact';
import type { BatchState } from '../../functions/http/batches.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import { METRIC_NAMES } from '../../shared/metrics/types.js';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { countOf, formatScore, formatShare, METRIC_LABELS } from '../../shared/report/format.js';
import { api } from '../api.js';
import { Download } from '../parts/controls.js';
import { DropZone } from '../parts/drop-zone.js';
import { durationOf, Tiles, type Tile } from '../parts/labels.js';
import { ReadFields } from '../parts/read-fields.js';
import { Failure, Loaded, Loading, Warnings } from '../parts/states.js';
import { VersionInUse } from '../parts/version-in-use.js';
import { useAction, useResource } from '../requests.js';
import { useKept } from '../routes.js';
import { locationOf, useUploader, type Upload } from '../upload.js';

type Summary = NonNullable<BatchState['summary']>;

const POLL_MS = 500;

function tilesOf({ metrics, interval }: Summary, model: ModelDetails): Tile[] {
  const tiles = [...new Set([model.metric, ...METRIC_NAMES])]
    .filter((metric) => typeof metrics?.[metric] === 'number')
    .map((metric) => ({
      label: METRIC_LABELS[metric],
      value: formatScore(metric, metrics?.[metric]),
      detail: `${formatScore(metric, model.metrics.test[metric])} in its test`,
    }));
  if (!interval) return tiles;
  return [
    ...tiles,
    {
      label: 'In range',
      value: formatShare(interval.coverage),
      detail: `meant to be ${formatShare(model.coverage)}`,
    },
  ];
}

function Batch({ model, id, title }: { model: ModelDetails; id: string; title: string }): JSX.Element {
  const resource = useResource(
    () => api.batch(model.name, id),
    id,
    ({ status }) => (status === 'running' ? POLL_MS : null),
  );
  const outcome = ({ summary, error, ...batch }: BatchState): JSX.Element => {
    if (error) return <Failure error={new Error(error.message)} />;
    if (!summary) return <Loading>Scoring, for {durationOf(batch)} so far…</Loading>;
    return (
      <>
        <p class="detail" role="status">
          Scored {countOf(summary.rows - summary.unreadable, 'row')} in {durationOf(batch)}.{' '}
          {summary.metrics
            ? `The metrics are of the ${countOf(summary.labelledRows, 'row')} with a target.`
            : 'No row has the target, so there are no metrics.'}
        </p>
        <Download
          class="primary"
          name={`${title.replace(/\.[^.]*$/, '')}-predictions.csv`}
          load={() => api.batchOutput(model.name, id)}
        >
          Download the predictions
        </Download>
        <Warnings warnings={summary.warnings} />
        <Tiles tiles={tilesOf(summary, model)} />
      </>
    );
  };
  return <Loaded resource={resource}>{outcome}</Loaded>;
}

function Scoring({ model }: { model: ModelDetails }): JSX.Element {
  const [job, setJob] = useKept<{ upload?: Upload; batchId?: string }>(`scoring with ${model.version}`, {});
  const [read, setRead] = useKept<ReadOptions>('read', {});
  const starting = useAction();
  const score = (upload: Upload): void => {
    setJob({ upload });
    starting.run(async () => {
      const { batchId } = await api.startBatch(model.name, model.version, locationOf(upload), read);
      setJob({ upload, batchId });
    });
  };
  const uploader = useUploader(score);
  const { upload, batchId } = job;
  return (
    <>
      <DropZone uploader={uploader} filled={upload !== undefined} />
      {upload && (
        <div class="title">
          <h2>{upload.title}</h2>
          <button onClick={() => setJob({})}>Use another file</button>
        </div>
      )}
      <Failure error={starting.error} />
      {upload && batchId && <Batch key={batchId} model={model} id={batchId} title={upload.title} />}
      <ReadFields read={read} onChange={setRead} needed={false} />
      {upload && (
        <button aria-busy={starting.busy} onClick={() => score(upload)}>
          Score again
        </button>
      )}
    </>
  );
}

export function ScoreScreen({ name, version }: { name: string; version?: number }): JSX.Element {
  return (
    <VersionInUse name={name} version={version} use="score">
      {(model) => <Scoring model={model} />}
    </VersionInUse>
  );
}
