import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { hasPercentSign, parseNumber } from '../../shared/ingest/values/numbers.js';
import type { Cell, InputDescription } from '../../shared/model/signature.js';
import { clip, formatDatum } from '../../shared/report/format.js';

/** Numbers are typed as text: a browser's own number field drops the comma of 2,50, and takes abc for empty. */
const CONTROLS = { date: { type: 'date' }, timestamp: { type: 'datetime-local', step: 1 } } as const;

/** What to send for the text of a field. Numbers go as numbers, so that the way training spelled them does not apply. */
export function cellOf({ name, type }: InputDescription, text: string): Cell {
  if (text.trim() === '') return null;
  if (type === 'boolean') return text === 'true';
  // Only the model knows whether its 20% is 20 or 0.2.
  if ((type !== 'integer' && type !== 'number') || hasPercentSign(text)) return text;
  const [withPoint, withComma] = (['.', ','] as const).map((mark) => parseNumber(text.trim(), mark));
  if (Number.isNaN(withPoint) && Number.isNaN(withComma))
    throw new Error(`${clip(name)}: “${clip(text)}” is not a number. Correct it, or leave it empty.`);
  if (text.includes(',') && !Number.isNaN(withPoint + withComma))
    throw new Error(
      `${clip(name)}: “${clip(text)}” can be read in two ways. Write ${withPoint} or ${withComma}.`,
    );
  return Number.isNaN(withPoint) ? withComma : withPoint;
}

interface InputFieldProps {
  input: InputDescription;
  value: string;
  onInput: (value: string) => void;
}

export function InputField({ input, value, onInput }: InputFieldProps): JSX.Element {
  const { name, type, range, timeZone } = input;
  const levels = type === 'boolean' ? ['true', 'false'] : input.levels;
  const [isTyped, setTyped] = useState(value !== '' && !levels?.includes(value));
  const typed = {
    value,
    placeholder: '(missing)',
    onInput: ({ currentTarget }: { currentTarget: { value: string } }) => onInput(currentTarget.value),
  };
  const choose = ({ currentTarget: select }: { currentTarget: HTMLSelectElement }): void => {
    const isOther = select.selectedIndex > (levels?.length ?? 0);
    setTyped(isOther);
    onInput(isOther ? '' : select.value);
  };
  const isProse = type === 'text' && !levels;
  return (
    <div class={`field ${isProse ? 'wide' : ''}`}>
      <label class="field">
        <span>{clip(name)}</span>
        {levels ? (
          <select onChange={choose}>
            {[...levels, ''].map((level) => (
              <option value={level} selected={!isTyped && level === value}>
                {clip(level) || '(missing)'}
              </option>
            ))}
            {type !== 'boolean' && <option selected={isTyped}>Another value…</option>}
          </select>
        ) : isProse ? (
          <textarea rows={2} {...typed} />
        ) : (
          <input {...(type === 'date' || type === 'timestamp' ? CONTROLS[type] : {})} {...typed} />
        )}
      </label>
      {levels && isTyped && <input aria-label={`Another value of ${name}`} {...typed} />}
      {range && range[0] < range[1] && (
        <small>mostly {range.map((end) => formatDatum(end)).join(' to ')}</small>
      )}
      {type === 'timestamp' && (
        <small>{timeZone ? `in ${timeZone}` : 'on the clock of the training data'}</small>
      )}
    </div>
  );
}
