import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Loading } from './states.js';

interface DropZoneProps {
  onFile: (file: File) => void;
  /** What is being done with the last file. */
  busyWith: string | null;
}

/** A file dropped anywhere on the page counts: left to itself, the browser would leave the page to show it. */
export function DropZone({ onFile, busyWith }: DropZoneProps): JSX.Element {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listeners = new AbortController();
    const onDrag = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setDragging(event.type === 'dragover');
      const [file] = event.dataTransfer.files;
      if (event.type === 'drop' && file) onFile(file);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, onDrag, { signal: listeners.signal });
    return () => listeners.abort();
  }, [onFile]);

  const onChoice = ({ currentTarget: input }: { currentTarget: HTMLInputElement }): void => {
    const file = input.files?.[0];
    if (file) onFile(file);
    // Otherwise choosing the same file again, after mending it, would be no change.
    input.value = '';
  };
  if (busyWith !== null) {
    return (
      <div class="drop">
        <Loading>{busyWith}</Loading>
      </div>
    );
  }
  return (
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
  );
}
