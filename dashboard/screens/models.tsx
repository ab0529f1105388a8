import type { JSX } from 'preact';
import type { ModelSummary } from '../../shared/registry/inspect.js';
import { clip } from '../../shared/report/format.js';
import { api } from '../api.js';
import { Score, When } from '../parts/labels.js';
import { Empty, Heading, Loaded } from '../parts/states.js';
import { Table, type TableColumn } from '../parts/table.js';
import { useResource } from '../requests.js';
import { links } from '../routes.js';

const COLUMNS: TableColumn<ModelSummary>[] = [
  { heading: 'Model', class: 'name', cell: ({ name }) => <a href={links.model(name)}>{name}</a> },
  { heading: 'Predicts', class: 'prose optional', cell: ({ target }) => clip(target, 40) },
  {
    heading: 'Champion',
    cell: ({ champion, latest, learner }) => (
      <>
        v{champion} of {latest} <small class="optional">{learner}</small>
      </>
    ),
  },
  {
    heading: 'Test score',
    cell: ({ metric, metrics }) => <Score metric={metric} value={metrics.test[metric]} />,
  },
  { heading: 'Last trained', class: 'number optional', cell: ({ trainedAt }) => <When time={trainedAt} /> },
];

export function ModelsScreen(): JSX.Element {
  return (
    <>
      <Heading title="Models" />
      <Loaded resource={useResource(api.models)}>
        {({ models }) =>
          models.length === 0 ? (
            <Empty title="No models yet">
              A run that succeeds saves its best model here, ready to make predictions.
            </Empty>
          ) : (
            <Table label="Models" rows={models} columns={COLUMNS} />
          )
        }
      </Loaded>
    </>
  );
}
