import type { JSX } from 'preact';
import { clip, countOf } from '../../shared/report/format.js';
import type { RunPage, RunSummary } from '../../shared/runs/listing.js';
import { api } from '../api.js';
import { durationOf, Score, Status, TRIGGERS, When } from '../parts/labels.js';
import { Empty, Heading, Loaded } from '../parts/states.js';
import { Table, type TableColumn } from '../parts/table.js';
import { useResource } from '../requests.js';
import { links, useKept } from '../routes.js';
import { withoutFolders } from '../upload.js';

function outcomeOf({ status, error, models = {} }: RunSummary): JSX.Element | string | null {
  if (status === 'failed') return <small>{clip(withoutFolders(error?.message ?? ''), 120)}</small>;
  const [first, ...others] = Object.values(models);
  if (others.length > 0) return countOf(others.length + 1, 'model');
  return first ? <Score metric={first.metric} value={first.score} /> : null;
}

const COLUMNS: TableColumn<RunSummary>[] = [
  { heading: 'Recipe', class: 'name', cell: ({ runId, recipe }) => <a href={links.run(runId)}>{recipe}</a> },
  { heading: 'Status', cell: ({ status }) => <Status status={status} /> },
  { heading: 'Outcome', class: 'reason optional', cell: outcomeOf },
  {
    heading: 'Started',
    cell: ({ startedAt, trigger }) => (
      <>
        <When time={startedAt} /> <small class="optional">{trigger !== 'http' && TRIGGERS[trigger]}</small>
      </>
    ),
  },
  { heading: 'Time', class: 'number optional', cell: durationOf },
];

/** Uploads and schedules start runs too, so even a quiet list is looked at now and then. */
const pollMs = ({ runs }: RunPage): number =>
  runs.some(({ status }) => status === 'running') ? 2000 : 15_000;

export function RunsScreen(): JSX.Element {
  const [cursors, setCursors] = useKept<string[]>('cursors', []);
  const page = useResource(() => api.runs(cursors.at(-1)), cursors.at(-1), pollMs);
  return (
    <>
      <Heading title="Runs" />
      <Loaded resource={page}>
        {({ runs, next }) =>
          runs.length === 0 && cursors.length === 0 ? (
            <Empty title="No runs yet">
              Every run is listed here, whether you, an upload or a schedule started it.
            </Empty>
          ) : (
            <>
              <Table label="Runs" rows={runs} columns={COLUMNS} />
              <p class="actions">
                {cursors.length > 0 && (
                  <button onClick={() => setCursors(cursors.slice(0, -1))}>Newer</button>
                )}
                {next && <button onClick={() => setCursors([...new Set([...cursors, next])])}>Older</button>}
              </p>
            </>
          )
        }
      </Loaded>
    </>
  );
}
