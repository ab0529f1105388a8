import type { JSX, TargetedSubmitEvent } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { sum } from '../../shared/arithmetic.js';
import type { InputDescription } from '../../shared/model/signature.js';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { api } from '../api.js';
import { cellOf, InputField } from '../parts/input-field.js';
import { PredictionView, type Answer } from '../parts/prediction.js';
import { Failure } from '../parts/states.js';
import { VersionInUse } from '../parts/version-in-use.js';
import { useAction } from '../requests.js';
import { useKept } from '../routes.js';

/** With that of its parts, such as pickup.hour. */
function importanceOf({ importance }: ModelDetails, { name }: InputDescription): number {
  return sum(
    Object.entries(importance).map(([feature, share]) => (`${feature}.`.startsWith(`${name}.`) ? share : 0)),
  );
}

function PredictForm({ model }: { model: ModelDetails }): JSX.Element {
  const [texts, setTexts] = useKept(
    `inputs of ${model.version}`,
    model.inputs.map(({ typical }) => String(typical ?? '')),
  );
  const [answer, setAnswer] = useState<Answer & { texts: string[] }>();
  const predicting = useAction();
  const panel = useRef<HTMLDivElement>(null);

  const predict = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    predicting.run(async () => {
      try {
        const row = Object.fromEntries(
          model.inputs.map((input, position) => [input.name, cellOf(input, texts[position])]),
        );
        setAnswer({ texts, row, scored: await api.predict(model.name, model.version, row) });
      } finally {
        requestAnimationFrame(() => panel.current?.scrollIntoView({ block: 'nearest' }));
      }
    });
  };
  const [order] = useState(() => {
    const shares = model.inputs.map((input) => importanceOf(model, input));
    return [...shares.keys()].sort((a, b) => shares[b] - shares[a]);
  });
  return (
    <form class="predict" onSubmit={predict}>
      <div class="fields">
        {order.map((position) => (
          <InputField
            input={model.inputs[position]}
            value={texts[position]}
            onInput={(text) => setTexts(texts.with(position, text))}
          />
        ))}
      </div>
      <div class="panel answer" ref={panel}>
        <button class="primary" aria-busy={predicting.busy}>
          Predict
        </button>
        <Failure error={predicting.error} />
        <div class={answer?.texts !== texts || predicting.error ? 'stale' : ''} aria-live="polite">
          {answer && <PredictionView model={model} answer={answer} />}
        </div>
        {!answer && (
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
  return (
    <VersionInUse name={name} version={version} use="predict">
      {(model) => <PredictForm model={model} />}
    </VersionInUse>
  );
}
