import type { JSX, TargetedSubmitEvent } from 'preact';
import type { UploadsProfile } from '../../shared/activities/profile-uploads.js';
import type { ColumnProfile } from '../../shared/explore/types.js';
import type { Task } from '../../shared/learners/types.js';
import type { Effort } from '../../shared/recipe/schema.js';
import { clip, countOf, formatCount, formatDatum, formatShare } from '../../shared/report/format.js';
import { api } from '../api.js';
import { recipeOf, type Draft } from '../draft.js';
import { useAction, useResource } from '../requests.js';
import { startAndWatch } from '../start-run.js';
import { Choice } from './controls.js';
import { Failure, Warnings } from './states.js';
import { Table } from './table.js';

const BUDGETS = { '': 'None', 30: '30 seconds', 120: '2 minutes', 600: '10 minutes', 3600: '1 hour' };
const TASKS = {
  '': 'Work it out',
  binary: 'One of two classes',
  multiclass: 'One of several classes',
  regression: 'A number',
};
const EFFORTS = { '': 'Standard', quick: 'Quick', thorough: 'Thorough' };
const NAME_PATTERN = '[A-Za-z0-9]([\\w.\\-]{0,62}[\\w\\-])?';

function examplesOf({ type, top, distinct, min, max }: ColumnProfile): string {
  if (type === 'text' || type === 'boolean') {
    const shown = top.slice(0, 3).map(({ value }) => clip(value, 24));
    return shown.join(', ') + (distinct > shown.length ? ',\u00a0…' : '');
  }
  if (min === null || max === null) return '';
  return [min, max].map((end) => (typeof end === 'number' ? formatDatum(end) : end)).join(' to ');
}

/** A browser takes Enter on a checkbox for a press of the form's button. */
function ignoreEnter(event: KeyboardEvent): void {
  if (event.key === 'Enter') event.preventDefault();
}

interface RunFormProps {
  draft: Draft;
  profile: UploadsProfile;
  onChange: (draft: Draft) => void;
}

export function RunForm({ draft, profile, onChange }: RunFormProps): JSX.Element {
  const {
    target = '',
    task = '',
    effort = '',
    positiveClass = '',
    ignore: ignored = [],
    candidates,
  } = draft.model;
  const setModel = (change: Draft['model']): void =>
    onChange({ ...draft, model: { ...draft.model, ...change } });
  const setRecipe = (change: Draft['recipe']): void =>
    onChange({ ...draft, recipe: { ...draft.recipe, ...change } });
  const starting = useAction();
  const names = profile.columns.map((column) => column.name);
  // Reading the file in another way may have taken columns away.
  const recipe = recipeOf({
    ...draft,
    model: { ...draft.model, ignore: ignored.filter((column) => names.includes(column)) },
  });
  const namesake = useResource(api.models).value?.models.find(({ name }) => name === recipe.name);
  const chosen = profile.columns.find(({ name }) => name === target);
  const classes = chosen?.distinct === 2 && (task === '' || task === 'binary') ? chosen.top : [];
  const cautions = [
    chosen?.missing &&
      `${countOf(chosen.missing, 'row')} of ${formatCount(profile.rows)} will be left out for having no ${clip(target)}.`,
    namesake &&
      `The name ${namesake.name} is taken by a model of ${clip(namesake.target)}. This run makes its next version, which may become the champion.`,
  ];

  const start = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    starting.run(() => startAndWatch(recipe));
  };
  const use = ({ name: column }: ColumnProfile): JSX.Element =>
    column === target ? (
      <span class="badge accent">Target</span>
    ) : (
      <input
        type="checkbox"
        aria-label={`Use ${column}`}
        checked={!ignored.includes(column)}
        onKeyDown={ignoreEnter}
        onChange={() =>
          setModel({
            ignore: ignored.includes(column)
              ? ignored.filter((other) => other !== column)
              : [...ignored, column],
          })
        }
      />
    );

  return (
    <form onSubmit={start}>
      <div class="panel fields start">
        <Choice
          label="Column to predict"
          required
          options={[['', 'Choose…'], ...names.map((name): [string, string] => [name, clip(name)])]}
          value={chosen?.name ?? ''}
          onChange={(name) => setModel({ target: name || undefined, positiveClass: undefined })}
        />
        <Choice
          label="Kind of answer"
          options={TASKS}
          value={task}
          onChange={(kind) => setModel({ task: (kind as Task) || undefined, positiveClass: undefined })}
        />
        {classes.length > 0 && (
          <Choice
            label="Positive class"
            options={[
              ['', 'The greater value'],
              ...classes.map(({ value }): [string, string] => [value, clip(value)]),
            ]}
            value={String(positiveClass)}
            onChange={(value) => setModel({ positiveClass: value || undefined })}
          />
        )}
        <label class="field">
          Model name
          <input
            required
            pattern={NAME_PATTERN}
            title='Up to 64 letters, digits, "-", "_" and ".", starting with a letter or digit'
            value={recipe.name}
            onInput={(event) => setRecipe({ name: event.currentTarget.value })}
          />
        </label>
        {!candidates && (
          <Choice
            label="Effort"
            options={EFFORTS}
            value={effort}
            onChange={(level) => setModel({ effort: (level as Effort) || undefined })}
          />
        )}
        <Choice
          label="Time limit"
          options={BUDGETS}
          value={String(draft.recipe.budget ?? '')}
          onChange={(seconds) => setRecipe({ budget: Number(seconds) || undefined })}
        />
        <button class="primary" aria-busy={starting.busy}>
          Start training
        </button>
      </div>
      <Failure error={starting.error} />
      <Warnings warnings={cautions.flatMap((message) => (message ? [{ message }] : []))} />
      <section>
        <h2>Columns</h2>
        <p class="note">
          Clear any that you would not know at the time of a prediction. Constants and identifiers are left
          out for you.
        </p>
        <Table
          label="Columns"
          rows={profile.columns}
          columns={[
            { heading: 'Use', class: 'use', cell: use },
            { heading: 'Column', class: 'name', cell: (column) => clip(column.name) },
            { heading: 'Type', class: 'optional', cell: ({ type }) => <small>{type}</small> },
            {
              heading: 'Missing',
              class: 'number optional',
              cell: ({ missing }) =>
                missing > 0 ? formatShare(missing / profile.rows) : <small>none</small>,
            },
            {
              heading: 'Distinct',
              class: 'number optional',
              cell: ({ distinct, approximate }) => (approximate ? '≈' : '') + formatCount(distinct),
            },
            { heading: 'Values', cell: examplesOf },
          ]}
        />
      </section>
    </form>
  );
}
