import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { declaredRoutes } from '../../functions/http/route.js';
import { startHost } from '../host/start-host.js';

it('serves the dashboard at the root alone, as one small page whose only script is named by its policy', async () => {
  const { url } = await startHost({ port: 0 });
  const response = await fetch(url);
  const page = await response.text();
  const [, script] = /<script type="module">([^]*?)<\/script>/.exec(page)!;
  const policy = response.headers.get('content-security-policy');

  expect(policy).toContain(
    `default-src 'none'; script-src 'sha256-${createHash('sha256').update(script).digest('base64')}';`,
  );
  expect(policy).not.toMatch(/http|\*/);
  expect(page.length).toBeLessThan(100_000);
  expect(declaredRoutes().find(({ name }) => name === 'dashboard')?.anonymous).toBe(true);
  for (const path of ['api', 'api/nothing', 'admin', 'runtime/webhooks']) {
    expect((await fetch(`${url}/${path}`)).status, path).toBe(404);
  }
});
