import type { JSX, TargetedSubmitEvent } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { KeyQuestion } from '../function-key.js';

export function KeyScreen({ question }: { question: KeyQuestion }): JSX.Element {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.focus(), [question]);

  const submit = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    event.preventDefault();
    const fields = new FormData(event.currentTarget);
    question.answer((fields.get('key') as string).trim(), fields.has('remember'));
  };
  return (
    <form class="key" onSubmit={submit}>
      <h1>This app needs its key</h1>
      <p class="detail">
        In the Azure portal, open the function app, then Functions and App keys, and copy the host key named{' '}
        <code>default</code>.
      </p>
      {question.refused && (
        <p class="failure" role="alert">
          The app did not accept that key. It may have been renewed: copy it again.
        </p>
      )}
      <label class="field">
        Function key
        <input
          ref={input}
          name="key"
          type="password"
          required
          pattern="\s*[!-~]+\s*"
          title="A key has no spaces or accents"
          autocomplete="off"
        />
      </label>
      <label class="check">
        <input type="checkbox" name="remember" /> Remember it on this device
      </label>
      <button class="primary">Continue</button>
    </form>
  );
}
