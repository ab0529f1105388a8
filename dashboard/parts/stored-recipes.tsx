import type { JSX } from 'preact';
import { api, type StoredRecipe } from '../api.js';
import { useAction, useResource } from '../requests.js';
import { startAndWatch } from '../start-run.js';
import { When } from './labels.js';
import { Failure } from './states.js';
import { Table } from './table.js';

export function StoredRecipes(): JSX.Element {
  const { value, error, reload } = useResource(api.recipes);
  const starting = useAction();
  if (!value?.recipes.length) return <Failure error={error} retry={reload} />;

  const start = ({ name }: StoredRecipe): void => starting.run(() => startAndWatch({ recipe: name }));
  return (
    <section>
      <h2>Or run a stored recipe</h2>
      <Failure error={starting.error} />
      <Table
        label="Stored recipes"
        rows={value.recipes}
        columns={[
          { heading: 'Recipe', class: 'name', cell: ({ name }) => name },
          { heading: 'Trains', class: 'prose', cell: (recipe) => recipe.error ?? recipe.models?.join(', ') },
          {
            heading: 'Next run',
            class: 'optional',
            cell: ({ nextRunAt }) => (nextRunAt ? <When time={nextRunAt} /> : <small>not scheduled</small>),
          },
          {
            heading: '',
            class: 'number',
            cell: (recipe) => (
              <button
                aria-label={`Run ${recipe.name}`}
                disabled={recipe.error !== undefined}
                aria-busy={starting.busy}
                onClick={() => start(recipe)}
              >
                Run
              </button>
            ),
          },
        ]}
      />
    </section>
  );
}
