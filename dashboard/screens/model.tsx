import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { AliasChange } from '../../shared/registry/aliases.js';
import type { ModelDetails, VersionSummary } from '../../shared/registry/inspect.js';
import { clip } from '../../shared/report/format.js';
import { api } from '../api.js';
import { Comparison } from '../parts/comparison.js';
import { Score, When } from '../parts/labels.js';
import { Failure, Heading, Loaded } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { useAction, useResource } from '../requests.js';
import { links } from '../routes.js';

const MOVES_SHOWN = 20;

/** True while a promotion stands that has an earlier one to return to. */
function canRollBack({ history }: ModelDetails): boolean {
  const moves = history.filter(({ alias }) => alias === 'champion');
  return moves.reduce((standing, { action }) => standing + (action === 'promote' ? 1 : -1), 0) > 1;
}

function Versions({
  model,
  promote,
}: {
  model: ModelDetails;
  promote: (version: number) => void;
}): JSX.Element {
  const standing = ({ version, aliases }: VersionSummary): JSX.Element =>
    aliases.includes('champion') ? (
      <span class="badge good">Champion</span>
    ) : (
      <button aria-label={`Promote version ${version}`} onClick={() => promote(version)}>
        Promote
      </button>
    );
  return (
    <Table
      label="Versions"
      rows={model.versions.toReversed()}
      columns={[
        {
          heading: 'Version',
          class: 'name',
          cell: ({ version, aliases }) => [
            version,
            ...aliases
              .filter((alias) => alias !== 'champion')
              .flatMap((alias) => [' ', <span class="badge">{alias}</span>]),
          ],
        },
        { heading: 'Learner', class: 'optional', cell: ({ learner }) => learner },
        {
          heading: 'Test score',
          cell: ({ metric, metrics }) => <Score metric={metric} value={metrics.test[metric]} />,
        },
        {
          heading: 'Decision at the time',
          class: 'roomy side',
          cell: ({ promotion }) => <small>{promotion?.reason}</small>,
        },
        {
          heading: 'Run',
          class: 'optional',
          cell: ({ runId, trainedAt }) => (
            <a href={links.run(runId)}>
              <When time={trainedAt} />
            </a>
          ),
        },
        { heading: '', class: 'number', cell: standing },
      ]}
    />
  );
}

function History({ history }: Pick<ModelDetails, 'history'>): JSX.Element {
  return (
    <section>
      <h2>History</h2>
      <Table
        label="History"
        rows={history.slice(-MOVES_SHOWN).reverse()}
        columns={[
          { heading: 'When', cell: ({ at }) => <When time={at} /> },
          {
            heading: 'What',
            cell: ({ alias, action, to }) =>
              `${action === 'rollback' ? 'Rolled back' : 'Set'} ${alias} to version ${to}`,
          },
          { heading: 'By', class: 'optional', cell: ({ by }) => <small>{by}</small> },
        ]}
      />
    </section>
  );
}

export function ModelScreen({ name }: { name: string }): JSX.Element {
  const resource = useResource(() => api.model(name), name);
  const moving = useAction();
  const [notice, setNotice] = useState('');
  const noticeLine = useRef<HTMLParagraphElement>(null);
  const model = resource.value;

  const move = (question: string, request: () => Promise<AliasChange>): void => {
    if (!confirm(`${question} Predictions will come from it within seconds.`)) return;
    moving.run(async () => {
      setNotice(`Version ${(await request()).version} is now the champion.`);
      resource.reload();
      // The button that was pressed is about to go.
      noticeLine.current?.focus();
    });
  };
  const promote = (version: number): void =>
    move(`Make version ${version} the champion of ${name}?`, () => api.promote(name, version));
  const rollBack = (): void => move(`Go back to the previous champion of ${name}?`, () => api.rollBack(name));

  return (
    <>
      <Heading
        title={name}
        back={{ href: links.models, label: 'Models' }}
        detail={
          model && `Predicts ${clip(model.target)}. Unless they ask for a version, callers get the champion.`
        }
      >
        {model && canRollBack(model) && <button onClick={rollBack}>Roll back</button>}
        {model && (
          <a class="button primary" href={links.predict(name)}>
            Try a prediction
          </a>
        )}
      </Heading>
      <p class="notice" role="status" tabIndex={-1} ref={noticeLine}>
        {notice}
      </p>
      <Failure error={moving.error} />
      <Loaded resource={resource}>
        {(champion) => (
          <>
            <Versions model={champion} promote={promote} />
            {champion.versions.length > 1 ? (
              <Comparison key={champion.version} champion={champion} />
            ) : (
              <p class="note">Train again under this name to get a second version to compare.</p>
            )}
            <History history={champion.history} />
          </>
        )}
      </Loaded>
    </>
  );
}
