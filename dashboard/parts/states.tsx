import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Warning } from '../../shared/errors.js';
import { countOf } from '../../shared/report/format.js';
import { ApiError } from '../api.js';
import { inFormWords } from '../reading.js';
import type { Resource } from '../requests.js';
import { links } from '../routes.js';

interface HeadingProps {
  title: string;
  back?: { href: string; label: string };
  badge?: ComponentChildren;
  detail?: ComponentChildren;
  /** The screen's actions. */
  children?: ComponentChildren;
}

/** Takes the focus when its screen appears, as a new page would, so that keyboards and screen readers follow. */
export function Heading({ title, back, badge, detail, children }: HeadingProps): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => {
    document.title = `${title} · Fanfold`;
  }, [title]);
  useEffect(() => {
    scrollTo(0, 0);
    heading.current?.focus({ preventScroll: true });
  }, []);
  return (
    <div class="heading">
      <div>
        {back && (
          <a class="back" href={back.href}>
            <span aria-hidden="true">‹&nbsp;</span>
            {back.label}
          </a>
        )}
        <div class="title">
          <h1 ref={heading} tabIndex={-1}>
            {title}
          </h1>
          <span role="status">{badge}</span>
        </div>
        {detail && <p class="detail">{detail}</p>}
      </div>
      {children && <div class="actions">{children}</div>}
    </div>
  );
}

export function Loading({ children }: { children: ComponentChildren }): JSX.Element {
  return (
    <p class="loading" role="status">
      {children}
    </p>
  );
}

export function Empty({ title, children }: { title: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="empty">
      <h2>{title}</h2>
      <p>{children}</p>
      <a class="button primary" href={links.train}>
        Train a model
      </a>
    </div>
  );
}

interface FailureProps {
  error?: Error;
  retry?: () => void;
  /** Keeps the names of recipe keys, where there is no form for them. */
  verbatim?: boolean;
}

export function Failure({ error, retry, verbatim }: FailureProps): JSX.Element | null {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    // The control that was in use may be gone, and a keyboard would then start again from the top of the page.
    if (document.activeElement === document.body) box.current?.focus();
  }, [error?.message]);
  if (!error) return null;
  // Asking again for something that does not exist would not help.
  const mayPass = !(error instanceof ApiError && error.status === 404);
  return (
    <div class="failure" role="alert" tabIndex={-1} ref={box}>
      <span>{verbatim ? error.message : inFormWords(error.message)}</span>
      {retry && mayPass && <button onClick={retry}>Try again</button>}
    </div>
  );
}

interface LoadedProps<T> {
  resource: Resource<T>;
  children: (value: T) => ComponentChildren;
}

/** Shows the value once there is one, and until then that it is loading or why it failed. */
export function Loaded<T>({ resource: { value, error, reload }, children }: LoadedProps<T>): JSX.Element {
  return (
    <>
      <Failure error={error} retry={reload} />
      {value === undefined ? !error && <Loading>Loading…</Loading> : children(value)}
    </>
  );
}

export function Warnings({
  warnings,
  verbatim,
}: {
  warnings: Pick<Warning, 'message'>[];
  verbatim?: boolean;
}): JSX.Element | null {
  if (warnings.length === 0) return null;
  return (
    <details class="warnings" open={warnings.length <= 5}>
      <summary>
        <strong>{countOf(warnings.length, 'warning')}</strong>
      </summary>
      <ul>
        {warnings.map(({ message }) => (
          <li>{verbatim ? message : inFormWords(message)}</li>
        ))}
      </ul>
    </details>
  );
}
