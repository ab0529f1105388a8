import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { api } from '../api.js';
import { Heading, Loaded } from '../parts/states.js';
import { useResource } from '../requests.js';
import { links } from '../routes.js';

/** A frame prints as the one page that it shows. So while the browser prints, a copy of the report stands in for the app. */
function printInPlace(report: () => Document | null | undefined): () => void {
  const listeners = new AbortController();
  const swap = (): void => {
    const source = report();
    if (!source) return;
    const [own] = document.styleSheets;
    const copy = document.createElement('div');
    const hider = Object.assign(document.createElement('style'), {
      textContent: 'body > :not(:last-child) { display: none }',
    });
    const parts = [...source.querySelectorAll('head > style, body > *')];
    copy.append(hider, ...parts.map((part) => document.importNode(part, true)));
    document.body.append(copy);
    own.disabled = true;
    const restore = (): void => {
      copy.remove();
      own.disabled = false;
    };
    addEventListener('afterprint', restore, { once: true });
  };
  addEventListener('beforeprint', swap, { signal: listeners.signal });
  return () => listeners.abort();
}

export function ReportScreen({ id }: { id: string }): JSX.Element {
  // Fetched instead of linked, so that the function key travels in a header and stays out of addresses and logs.
  const report = useResource(async () => URL.createObjectURL(await api.runFile(id, 'report')), id);
  const url = report.value;
  useEffect(() => () => url && URL.revokeObjectURL(url), [url]);
  const frame = useRef<HTMLIFrameElement>(null);
  useEffect(() => printInPlace(() => frame.current?.contentDocument), []);

  return (
    <div class="report">
      <Heading title="Report" back={{ href: links.run(id), label: 'Run' }}>
        {url && <button onClick={() => print()}>Print</button>}
        {url && (
          <a class="button" href={url} download={`report-${id}.html`}>
            Download
          </a>
        )}
      </Heading>
      <Loaded resource={report}>
        {(src) => <iframe ref={frame} title="Report" src={src} sandbox="allow-same-origin" />}
      </Loaded>
    </div>
  );
}
