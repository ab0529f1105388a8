import type { ComponentChildren, JSX } from 'preact';
import { useAction } from '../requests.js';
import { Failure } from './states.js';

interface ChoiceProps {
  label: string;
  /** Texts by value. The empty value comes first. */
  options: Record<string, string> | [value: string, text: string][];
  value: string;
  onChange: (value: string) => void;
  required?: boolean;
}

export function Choice({ label, options, value, onChange, required }: ChoiceProps): JSX.Element {
  const entries = Array.isArray(options) ? options : Object.entries(options);
  // A recipe may hold a value that the form does not offer.
  const all = entries.some(([offered]) => offered === value) ? entries : [...entries, [value, value]];
  return (
    <label class="field">
      {label}
      <select required={required} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {all
          .toSorted(([a], [b]) => Number(a !== '') - Number(b !== ''))
          .map(([offered, text]) => (
            <option value={offered}>{text}</option>
          ))}
      </select>
    </label>
  );
}

interface DownloadProps {
  name: string;
  load: () => Promise<Blob>;
  class?: string;
  children: ComponentChildren;
}

/** A plain link could not carry the function key. */
export function Download({ name, load, class: className, children }: DownloadProps): JSX.Element {
  const saving = useAction();
  const save = async (): Promise<void> => {
    const href = URL.createObjectURL(await load());
    Object.assign(document.createElement('a'), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };
  return (
    <>
      <p>
        <button class={className} aria-busy={saving.busy} onClick={() => saving.run(save)}>
          {children}
        </button>
      </p>
      <Failure error={saving.error} />
    </>
  );
}
