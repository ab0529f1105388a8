import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { AliasChange } from '../../shared/registry/aliases.js';
import type { ModelDetails, VersionSummary } from '../../shared/registry/inspect.js';
import { formatThreshold } from '../../shared/report/answer-text.js';
import { clip, countOf, formatShare } from '../../shared/report/format.js';
import { api } from '../api.js';
import { Comparison } from '../parts/comparison.js';
import { Promotion, Score, When } from '../parts/labels.js';
import { Monitoring } from '../parts/monitoring.js';
import { Failure, Heading, Loaded, Warnings } from '../parts/states.js';
import { Table } from '../parts/table.js';
import { useAction, useResource } from '../requests.js';
import { links } from '../routes.js';

const ROWS_SHOWN = 20;

/** True while a promotion stands that has an earlier one to return to. */
function canRollBack({ history }: ModelDetails): boolean {
  const moves = history.filter(({ alias }) => alias === 'champion');
  return moves.reduce((standing, { action }) => standing + (action === 'promote' ? 1 : -1), 0) > 1;
}

function describe({ target, positiveClass, threshold, calibrated, coverage, lineage }: ModelDetails): string {
  const { rows, finalFit } = lineage;
  return [
    `Predicts ${clip(target)}. Unless they ask for a version, callers get the champion.`,
    positiveClass !== undefined &&
      threshold !== undefined &&
      `It answers ${clip(positiveClass)} ${threshold < 0 ? 'always' : `above a ${calibrated ? 'calibrated ' : ''}probability of ${formatThreshold(threshold)}`}.`,
    coverage && `Its ranges are meant to hold ${formatShare(coverage)} of the outcomes.`,
    finalFit && `After its test, it was fitted again on all ${countOf(finalFit.rows, 'row')}.`,
    rows.unlabelled && `It left out ${countOf(rows.unlabelled, 'row')} without a label.`,
  ]
    .filter(Boolean)
    .join(' ');
}

/** The versions after the champion that a gate keeps out until a person has looked. */
function holdsOf({ versions, aliases }: ModelDetails): { message: string }[] {
  return versions
    .filter(({ version, promotion }) => version > aliases.champion && promotion?.held)
    .map(({ version, promotion }) => ({ message: `Version ${version} is held. ${promotion?.reason}` }))
    .reverse();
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
      limit={ROWS_SHOWN}
      columns={[
        {
          heading: 'Version',
          class: 'name',
          cell: ({ version, aliases, promotion }) => [
            version,
            promotion?.held && version > model.aliases.champion && [' ', <Promotion decision={promotion} />],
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
        {
          heading: '',
          cell: ({ version }) => (
            <a aria-label={`Try version ${version}`} href={links.predict(model.name, version)}>
              Try
            </a>
          ),
        },
        { heading: '', class: 'number', cell: standing },
      ]}
    />
  );
}

function Rivals({ champion }: { champion: ModelDetails }): JSX.Element {
  const rivals = champion.versions
    .map(({ version }) => version)
    .filter((version) => version !== champion.version)
    .reverse();
  const [chosen, setChosen] = useState(rivals[0]);
  const rival = useResource(() => api.model(champion.name, chosen), String(chosen));
  return (
    <section>
      <div class="title">
        <h2>Compare the champion with</h2>
        <select
          aria-label="Version to compare"
          value={chosen}
          onChange={(event) => setChosen(Number(event.currentTarget.value))}
        >
          {rivals.map((version) => (
            <option value={version}>version {version}</option>
          ))}
        </select>
      </div>
      <Loaded resource={rival}>
        {(other) => (
          <Comparison
            pair={[champion, other]}
            headings={[`Version ${champion.version}, the champion`, `Version ${other.version}`]}
          />
        )}
      </Loaded>
    </section>
  );
}

function History({ history }: Pick<ModelDetails, 'history'>): JSX.Element {
  return (
    <section>
      <h2>History</h2>
      <Table
        label="History"
        rows={history.toReversed()}
        limit={ROWS_SHOWN}
        columns={[
          { heading: 'When', cell: ({ at }) => <When time={at} /> },
          {
            heading: 'What',
            class: 'prose',
            cell: ({ alias, action, to, reason }) => [
              `${action === 'rollback' ? 'Rolled back' : 'Set'} ${alias} to version ${to}`,
              reason && <small>{reason}</small>,
            ],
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
      setNotice('');
      // A refusal may mean that the champion has changed elsewhere.
      setNotice(`Version ${(await request().finally(resource.reload)).version} is now the champion.`);
      // The button that was pressed is about to go.
      noticeLine.current?.focus();
    });
  };
  const promote = (version: number): void =>
    move(`Make version ${version} the champion of ${name}?`, () => api.promote(name, version));
  const rollBack = (from: number): void =>
    move(`Go back to the previous champion of ${name}?`, () => api.rollBack(name, from));

  return (
    <>
      <Heading title={name} back={{ href: links.models, label: 'Models' }} detail={model && describe(model)}>
        {model && canRollBack(model) && (
          <button onClick={() => rollBack(model.aliases.champion)}>Roll back</button>
        )}
        {model && (
          <a class="button" href={links.score(name)}>
            Score a file
          </a>
        )}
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
            <Warnings warnings={holdsOf(champion)} verbatim />
            <Versions model={champion} promote={promote} />
            {champion.versions.length > 1 ? (
              <Rivals key={champion.version} champion={champion} />
            ) : (
              <p class="note">Train again under this name to get a second version to compare.</p>
            )}
            <Monitoring name={name} />
            <History history={champion.history} />
          </>
        )}
      </Loaded>
    </>
  );
}
