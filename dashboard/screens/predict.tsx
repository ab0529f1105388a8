import type { InputHTMLAttributes, JSX, TargetedSubmitEvent } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { ColumnType } from '../../shared/table/frame.js';
import type { InputDescription } from '../../shared/model/signature.js';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { clip, formatDatum } from '../../shared/report/format.js';
import type { ScoredRecords } from '../../shared/scoring/score-records.js';
import { api } from '../api.js';
import { PredictionView } from '../parts/prediction.js';
import { Failure, Heading, Loaded } from '../parts/states.js';
import { useAction, useResource } from '../requests.js';
import { links } from '../routes.js';

const CONTROLS: Record<ColumnType, InputHTMLAttributes<HTMLInputElement>> = {
  integer: { type: 'number', step: 1 },
  number: { type: 'number', step: 'any' },
  date: { type: 'date' },
  timestamp: { type: 'datetime-local', step: 1 },
  text: { type: 'text' },
  boolean: { type: 'text' },
};

/** Controls are named by position: a form takes its controls' names as properties, and a column may be called "submit". */
function Field({ input, position }: { input: InputDescription; position: number }): JSX.Element {
  const { type, typical, range } = input;
  const levels = type === 'boolean' ? ['true', 'false'] : input.levels;
  const initial = String(typical ?? '');
  const name = `input-${position}`;
  return (
    <label class="field">
      <span title={input.name}>{input.name}</span>
      {levels ? (
        <select name={name}>
          {levels.map((level) => (
            <option value={level} selected={level === initial || undefined}>
              {clip(level)}
            </option>
          ))}
          <option value="">(missing)</option>
        </select>
      ) : (
        <input name={name} {...CONTROLS[type]} defaultValue={initial} placeholder="(missing)" />
      )}
      {range && range[0] < range[1] && (
        <small>mostly {range.map((end) => formatDatum(end)).join(' to ')}</small>
      )}
    </label>
  );
}

/** Numbers go as numbers, so that the way the training file spelled them, such as with a decimal comma, does not apply. */
function rowOf(form: HTMLFormElement, inputs: InputDescription[]): Record<string, unknown> {
  const fields = new FormData(form);
  return Object.fromEntries(
    inputs.map(({ name, type }, position): [string, unknown] => {
      const text = fields.get(`input-${position}`) as string;
      if (text === '') return [name, null];
      if (type === 'boolean') return [name, text === 'true'];
      return [name, type === 'integer' || type === 'number' ? Number(text) : text];
    }),
  );
}

function PredictForm({ model }: { model: ModelDetails }): JSX.Element {
  const [scored, setScored] = useState<ScoredRecords>();
  const [edited, setEdited] = useState(false);
  const predicting = useAction();
  const answer = useRef<HTMLDivElement>(null);

  const predict = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const row = rowOf(event.currentTarget, model.inputs);
    predicting.run(async () => {
      setEdited(false);
      setScored(await api.predict(model.name, model.version, row));
      requestAnimationFrame(() => answer.current?.scrollIntoView({ block: 'nearest' }));
    });
  };
  const importanceOf = ({ name }: InputDescription): number =>
    Object.hasOwn(model.importance, name) ? model.importance[name] : 0;
  const ordered = [...model.inputs.entries()].sort(([, a], [, b]) => importanceOf(b) - importanceOf(a));
  return (
    <form class="predict" onSubmit={predict} onInput={() => setEdited(true)}>
      <div class="fields">
        {ordered.map(([position, input]) => (
          <Field input={input} position={position} />
        ))}
      </div>
      <div class="panel answer" ref={answer}>
        <button class="primary" aria-busy={predicting.busy}>
          Predict
        </button>
        <Failure error={predicting.error} />
        <div class={edited || predicting.error ? 'stale' : ''} aria-live="polite">
          {scored && <PredictionView model={model} scored={scored} />}
        </div>
        {!scored && (
          <p class="note">
            The form starts with typical values, the most influential first. Change any, or leave it empty if
            it is not known.
          </p>
        )}
      </div>
    </form>
  );
}

export function PredictScreen({ name, version }: { name: string; version?: number }): JSX.Element {
  const resource = useResource(() => api.model(name, version));
  const model = resource.value;
  const detail =
    model &&
    `With version ${model.version}${model.aliases.champion === model.version ? ', the champion' : ''}.`;
  return (
    <>
      <Heading title="Try a prediction" back={{ href: links.model(name), label: name }} detail={detail} />
      <Loaded resource={resource}>{(loaded) => <PredictForm model={loaded} />}</Loaded>
    </>
  );
}
