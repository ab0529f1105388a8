import type { JSX, TargetedSubmitEvent } from 'preact';
import { useState } from 'preact/hooks';
import type { ColumnProfile } from '../../shared/explore/types.js';
import type { Task } from '../../shared/learners/types.js';
import type { RecipeInput } from '../../shared/recipe/schema.js';
import { clip, formatCount, formatDatum, formatShare } from '../../shared/report/format.js';
import { useAction } from '../requests.js';
import { startAndWatch, suggestName } from '../start-run.js';
import type { Upload } from '../upload.js';
import { Failure } from './states.js';
import { Table } from './table.js';

const BUDGETS = { '': 'None', 30: '30 seconds', 120: '2 minutes', 600: '10 minutes', 3600: '1 hour' };
const TASKS = {
  '': 'Work it out',
  binary: 'One of two classes',
  multiclass: 'One of several classes',
  regression: 'A number',
};
const NAME_PATTERN = '[A-Za-z0-9]([\\w.\\-]{0,62}[\\w\\-])?';

function examplesOf({ type, top, distinct, min, max }: ColumnProfile): string {
  if (type === 'text' || type === 'boolean') {
    const shown = top.slice(0, 3).map(({ value }) => clip(value, 24));
    return shown.join(', ') + (distinct > shown.length ? ',\u00a0…' : '');
  }
  if (min === null || max === null) return '';
  return [min, max].map((end) => (typeof end === 'number' ? formatDatum(end) : end)).join(' to ');
}

function Choice(props: { label: string; name: string; options: Record<string, string> }): JSX.Element {
  return (
    <label class="field">
      {props.label}
      <select name={props.name}>
        {Object.entries(props.options)
          .sort(([a], [b]) => Number(a !== '') - Number(b !== ''))
          .map(([value, text]) => (
            <option value={value}>{text}</option>
          ))}
      </select>
    </label>
  );
}

export function RunForm({ upload: { title, location: data, profile } }: { upload: Upload }): JSX.Element {
  const [target, setTarget] = useState('');
  const [typedName, setTypedName] = useState<string>();
  const [ignored, setIgnored] = useState<string[]>([]);
  const starting = useAction();
  const name = typedName ?? suggestName(title, target);

  const start = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const { task, budget } = Object.fromEntries(new FormData(event.currentTarget));
    const ignore = ignored.filter((column) => column !== target);
    const recipe: RecipeInput = {
      name,
      data,
      budget: Number(budget) || undefined,
      models: [{ target, task: (task as Task) || undefined, ignore: ignore.length > 0 ? ignore : undefined }],
    };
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
        onChange={() =>
          setIgnored(
            ignored.includes(column) ? ignored.filter((other) => other !== column) : [...ignored, column],
          )
        }
      />
    );

  return (
    <form onSubmit={start}>
      <div class="panel fields start">
        <label class="field">
          Column to predict
          <select required value={target} onChange={(event) => setTarget(event.currentTarget.value)}>
            <option value="">Choose…</option>
            {profile.columns.map((column) => (
              <option value={column.name}>{clip(column.name)}</option>
            ))}
          </select>
        </label>
        <Choice label="Kind of answer" name="task" options={TASKS} />
        <label class="field">
          Model name
          <input
            required
            pattern={NAME_PATTERN}
            title='Up to 64 letters, digits, "-", "_" and ".", starting with a letter or digit'
            value={name}
            onInput={(event) => setTypedName(event.currentTarget.value)}
          />
        </label>
        <Choice label="Time limit" name="budget" options={BUDGETS} />
        <button class="primary" aria-busy={starting.busy}>
          Start training
        </button>
      </div>
      <Failure error={starting.error} />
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
