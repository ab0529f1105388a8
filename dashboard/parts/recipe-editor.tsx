import type { JSX, TargetedSubmitEvent } from 'preact';
import type { RecipeInput } from '../../shared/recipe/schema.js';
import { useAction } from '../requests.js';
import { useKept } from '../routes.js';
import { startAndWatch } from '../start-run.js';
import { Failure } from './states.js';

/** For the recipes and the keys that the form does not cover. */
export function RecipeEditor({ recipe }: { recipe: RecipeInput }): JSX.Element {
  const given = JSON.stringify(recipe, null, 2);
  const [edit, setEdit] = useKept('recipe text', { given, text: given });
  const text = edit.given === given ? edit.text : given;
  const starting = useAction();
  const start = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    starting.run(() => startAndWatch(text));
  };
  return (
    <form onSubmit={start} autocapitalize="off" spellcheck={false}>
      <label class="field">
        Recipe, in JSON or YAML
        <textarea
          class="code"
          required
          rows={Math.min(24, given.split('\n').length + 1)}
          value={text}
          onInput={(event) => setEdit({ given, text: event.currentTarget.value })}
        />
      </label>
      <Failure error={starting.error} verbatim />
      <p>
        <button class="primary" aria-busy={starting.busy}>
          Start training
        </button>
      </p>
    </form>
  );
}
