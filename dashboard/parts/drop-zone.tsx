import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Uploader } from '../upload.js';
import { Failure, Loading } from './states.js';

interface DropZoneProps {
  uploader: Uploader;
  /** The screen has a file already, and another is taken without being asked for. */
  filled?: boolean;
}

/** A file dropped anywhere on the page counts: left to itself, the browser would leave the page to show it. */
export function DropZone({ uploader: { open, step, error }, filled }: DropZoneProps): JSX.Element {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listeners = new AbortController();
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setDragging(event.type === 'dragover');
      const { files } = event.dataTransfer;
      if (event.type === 'drop' && files.length > 0) open([...files]);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listeners.signal });
    return () => listeners.abort();
  }, [open]);

  const onChoice = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    if (input.files?.length) open([...input.files]);
    // Otherwise choosing the same file again, after mending it, would be no change.
    input.value = '';
  };
  if (step !== undefined) {
    return (
      <div class="drop">
        <Loading>{step}</Loading>
      </div>
    );
  }
  if (filled) return <Failure error={error} />;
  return (
    <>
      <label class={`drop ${dragging ? 'active' : ''}`}>
        <svg viewBox="0 0 24 24" aria-hidden="true">
          <path d="M12 15V4M7.5 8.5L12 4l4.5 4.5M4 14v4a2 2 0 0 0 2 2h12a2 2 0 0 0 2-2v-4" />
        </svg>
        <strong>
          Drop a file here, or <u>choose one</u>
        </strong>
        <small>CSV, TSV, Parquet, JSON or Excel, with one row for each example</small>
        <input class="unseen" type="file" onChange={onChoice} />
      </label>
      <Failure error={error} />
    </>
  );
}
