import type { JSX, TargetedSubmitEvent } from 'preact';
import type { UploadsProfile } from '../../shared/activities/profile-uploads.js';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import type { Recipe } from '../../shared/recipe/schema.js';
import { countOf, formatShare } from '../../shared/report/format.js';
import { draftOf, newDraft, recipeOf, type Draft } from '../draft.js';
import { DropZone } from '../parts/drop-zone.js';
import { ReadFields } from '../parts/read-fields.js';
import { RecipeEditor } from '../parts/recipe-editor.js';
import { RunForm } from '../parts/run-form.js';
import { Failure, Heading, Loaded, Warnings } from '../parts/states.js';
import { StoredRecipes } from '../parts/stored-recipes.js';
import { useAction, useResource } from '../requests.js';
import { useKept } from '../routes.js';
import { startAndWatch, suggestName } from '../start-run.js';
import { profileOf, useUploader, type Upload, type Uploader } from '../upload.js';

function warningsOf(
  { rows, rejected, warnings }: UploadsProfile,
  { maxRejected = 0.01 }: ReadOptions,
): { message: string }[] {
  if (rejected === 0) return warnings;
  const fate =
    rejected / (rows + rejected) > maxRejected
      ? `That is over ${formatShare(maxRejected)}, so the run will fail. Correct them, or raise read.maxRejected.`
      : 'The run goes on without them.';
  return [
    { message: `${countOf(rejected, 'row')} cannot be read. ${fate} The run's page lets you download them.` },
    ...warnings,
  ];
}

interface UploadedProps {
  draft: Draft;
  uploader: Uploader;
  onChange: (draft: Draft | false) => void;
}

function Uploaded({ draft, uploader, onChange }: UploadedProps): JSX.Element {
  const {
    upload,
    recipe: { read = {} },
  } = draft;
  const [asRecipe, setAsRecipe] = useKept('as recipe', false);
  const folder = useResource(() => profileOf(upload, read), JSON.stringify(read));
  const { profile, error } = folder.value ?? {};
  const warnings = profile ? warningsOf(profile, read) : [];
  const failure = error?.message ?? `${upload.title} is no longer stored. Drop it again.`;
  return (
    <>
      <Heading
        title={upload.title}
        detail={
          profile && `${countOf(profile.rows, 'row')} and ${countOf(profile.columns.length, 'column')}.`
        }
      >
        <button onClick={() => setAsRecipe(!asRecipe)}>
          {asRecipe ? 'Back to the form' : 'Edit as a recipe'}
        </button>
        <button onClick={() => onChange(false)}>Use another file</button>
      </Heading>
      <DropZone uploader={uploader} filled />
      <Warnings warnings={warnings} verbatim={asRecipe} />
      {asRecipe ? (
        <RecipeEditor recipe={recipeOf(draft)} />
      ) : (
        <>
          {folder.value && !profile && <Failure error={new Error(failure)} />}
          <ReadFields
            read={read}
            needed={error !== undefined || warnings.some(({ message }) => /\bread\.\w/.test(message))}
            onChange={(changed) => onChange({ ...draft, recipe: { ...draft.recipe, read: changed } })}
          />
          <Loaded resource={folder}>
            {() => profile && <RunForm draft={draft} profile={profile} onChange={onChange} />}
          </Loaded>
        </>
      )}
    </>
  );
}

function StoredData(): JSX.Element {
  const [typed, setTyped] = useKept('stored data', { data: '', target: '' });
  const starting = useAction();
  const start = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const [data, target] = [typed.data.trim(), typed.target.trim()];
    starting.run(() => startAndWatch({ name: suggestName(data, target), data, target }));
  };
  return (
    <section>
      <h2>Or use data in Blob storage, of any size</h2>
      <form class="inline" onSubmit={start} autocapitalize="off" spellcheck={false}>
        <label class="field">
          File, folder or pattern
          <input
            required
            placeholder="container/trips/*.parquet"
            value={typed.data}
            onInput={(event) => setTyped({ ...typed, data: event.currentTarget.value })}
          />
        </label>
        <label class="field">
          Target column
          <input
            required
            value={typed.target}
            onInput={(event) => setTyped({ ...typed, target: event.currentTarget.value })}
          />
        </label>
        <button aria-busy={starting.busy}>Start</button>
      </form>
      <Failure error={starting.error} />
    </section>
  );
}

/** @param earlier A run to start from. Its choices also hold for another file, which is likely the same one corrected. */
export function TrainScreen({ earlier }: { earlier?: { upload: Upload; recipe: Recipe } }): JSX.Element {
  const [draft, setDraft] = useKept<Draft | false>(
    'draft',
    earlier ? draftOf(earlier.upload, earlier.recipe) : false,
  );
  const uploader = useUploader((upload) =>
    setDraft(earlier ? draftOf(upload, earlier.recipe) : newDraft(upload)),
  );
  if (draft)
    return <Uploaded key={draft.upload.folder} draft={draft} uploader={uploader} onChange={setDraft} />;

  return (
    <>
      <Heading
        title="Train a model"
        detail="Give Fanfold a table and pick a column. It tries several kinds of model, tests the best and explains it."
      />
      <DropZone uploader={uploader} />
      <StoredData />
      <StoredRecipes />
    </>
  );
}
