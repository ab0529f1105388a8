import type { JSX, TargetedSubmitEvent } from 'preact';
import { useState } from 'preact/hooks';
import { clip, countOf } from '../../shared/report/format.js';
import { DropZone } from '../parts/drop-zone.js';
import { RunForm } from '../parts/run-form.js';
import { Failure, Heading, Warnings } from '../parts/states.js';
import { StoredRecipes } from '../parts/stored-recipes.js';
import { useAction } from '../requests.js';
import { startAndWatch, suggestName } from '../start-run.js';
import { uploadFile, type Upload } from '../upload.js';

function Uploaded({ upload, onReset }: { upload: Upload; onReset: () => void }): JSX.Element {
  const { rows, rejected, columns, warnings } = upload.profile;
  const unread = rejected > 0 ? `; ${countOf(rejected, 'row')} could not be read` : '';
  return (
    <>
      <Heading
        title={upload.title}
        detail={`${countOf(rows, 'row')} and ${countOf(columns.length, 'column')}${unread}.`}
      >
        <button onClick={onReset}>Use another file</button>
      </Heading>
      <Warnings warnings={warnings} />
      <RunForm upload={upload} />
    </>
  );
}

function StoredData(): JSX.Element {
  const starting = useAction();
  const start = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    const [data, target] = ['data', 'column'].map((name) => (fields.get(name) as string).trim());
    starting.run(() => startAndWatch({ name: suggestName(data, target), data, target }));
  };
  return (
    <section>
      <h2>Or use data in Blob storage, of any size</h2>
      <form class="inline" onSubmit={start} autocapitalize="off" spellcheck={false}>
        <label class="field">
          File, folder or pattern
          <input name="data" required placeholder="container/trips/*.parquet" />
        </label>
        <label class="field">
          Target column
          <input name="column" required />
        </label>
        <button aria-busy={starting.busy}>Start</button>
      </form>
      <Failure error={starting.error} />
    </section>
  );
}

/** Outlives the screen, so that a run that failed can be tried again without dropping the file again. */
let lastUpload: Upload | undefined;

export function TrainScreen(): JSX.Element {
  const [upload, setUpload] = useState<Upload>();
  const [step, setStep] = useState('');
  const opening = useAction();
  if (upload) return <Uploaded upload={upload} onReset={() => setUpload(undefined)} />;

  const open = (file: File): void =>
    opening.run(async () => setUpload((lastUpload = await uploadFile(file, setStep))));
  return (
    <>
      <Heading
        title="Train a model"
        detail="Give Fanfold a table and pick a column. It tries several kinds of model, tests the best and explains it."
      >
        {lastUpload && (
          <button onClick={() => setUpload(lastUpload)}>Use {clip(lastUpload.title, 28)} again</button>
        )}
      </Heading>
      <DropZone onFile={open} busyWith={opening.busy ? step : null} />
      <Failure error={opening.error} />
      <StoredData />
      <StoredRecipes />
    </>
  );
}
