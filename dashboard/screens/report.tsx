import type { JSX } from 'preact';
import { useEffect } from 'preact/hooks';
import { api } from '../api.js';
import { Heading, Loaded } from '../parts/states.js';
import { useResource } from '../requests.js';
import { links } from '../routes.js';

export function ReportScreen({ id }: { id: string }): JSX.Element {
  // Fetched instead of linked, so that the function key travels in a header and stays out of addresses and logs.
  const report = useResource(async () => URL.createObjectURL(await api.runFile(id, 'report')), id);
  const url = report.value;
  useEffect(() => () => url && URL.revokeObjectURL(url), [url]);

  return (
    <div class="report">
      <Heading title="Report" back={{ href: links.run(id), label: 'Run' }}>
        {url && (
          <a class="button" href={url} download={`report-${id}.html`}>
            Download
          </a>
        )}
      </Heading>
      <Loaded resource={report}>
        {(src) => <iframe title="Report" src={src} sandbox="allow-same-origin" />}
      </Loaded>
    </div>
  );
}
