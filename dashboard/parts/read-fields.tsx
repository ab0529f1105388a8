import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ReadOptions } from '../../shared/ingest/read-options.js';
import { readFields, spellOption } from '../reading.js';
import { Choice } from './controls.js';

interface ReadFieldsProps {
  read: ReadOptions;
  onChange: (read: ReadOptions) => void;
  /** Unfolds them, as when a message names one. */
  needed: boolean;
}

export function ReadFields({ read, onChange, needed }: ReadFieldsProps): JSX.Element {
  const [open, setOpen] = useState(Object.keys(read).length > 0);
  const fields = readFields.map(
    ([key, { label, choices, suggestions, example = 'Detect', parse = String }]) => {
      const value = spellOption(read[key]);
      const set = (text: string): void => onChange({ ...read, [key]: text === '' ? undefined : parse(text) });
      if (choices)
        return <Choice label={label} options={{ '': example, ...choices }} value={value} onChange={set} />;
      return (
        <div>
          <label class="field">
            {label}
            <input
              defaultValue={value}
              placeholder={example}
              list={suggestions && `${key}-values`}
              onChange={(event) => set(event.currentTarget.value)}
            />
          </label>
          {suggestions && (
            <datalist id={`${key}-values`}>
              {Object.entries(suggestions).map(([text, meaning]) => (
                <option value={text}>{meaning}</option>
              ))}
            </datalist>
          )}
        </div>
      );
    },
  );
  return (
    <details class="reading" open={open || needed} onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>How the file is read</summary>
      <div class="fields" autocapitalize="off" spellcheck={false}>
        {fields}
      </div>
    </details>
  );
}
