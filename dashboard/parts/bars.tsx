import type { JSX } from 'preact';

export interface Bar {
  label: string;
  value: number;
  text: string;
}

/** Negative values reach to the left. `full` is the least value that fills a row. */
export function Bars({ bars, full = 0 }: { bars: Bar[]; full?: number }): JSX.Element {
  const low = Math.min(0, ...bars.map(({ value }) => value));
  const range = Math.max(full, ...bars.map(({ value }) => value)) - low || 1;
  const percent = (value: number): string => `${(100 * value) / range}%`;
  return (
    <dl class="bars">
      {bars.map(({ label, value, text }) => (
        <div>
          <dt title={label}>{label}</dt>
          <dd aria-hidden="true">
            <i
              class={value < 0 ? 'negative' : ''}
              style={{ marginLeft: percent(Math.min(0, value) - low), width: percent(Math.abs(value)) }}
            />
          </dd>
          <dd>{text}</dd>
        </div>
      ))}
    </dl>
  );
}
