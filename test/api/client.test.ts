import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { ApiClient, apiPath } from '../../local/api/client.js';

/** Gives the replies in order, and remembers what it was asked. */
async function serverAnswering(...replies: [status: number, body?: string][]) {
  const requests: IncomingMessage[] = [];
  const server = createServer((request, response) => {
    const [status, body] = replies[requests.push(request) - 1];
    response.writeHead(status, { Location: '/elsewhere', Connection: 'close' }).end(body);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}

it('takes the address and the key as the portal shows them, and sends the key in a header', async () => {
  const { url, requests } = await serverAnswering([200, '{}']);
  await new ApiClient(`${url}/api/?code=k3y`).call('GET', apiPath('runs', 'a/b?c'));
  expect(requests).toMatchObject([{ url: '/api/runs/a%2Fb%3Fc', headers: { 'x-functions-key': 'k3y' } }]);
});

it('tries again after a 503, but only where a repeat is harmless', async () => {
  const { url, requests } = await serverAnswering([503], [202, '{"runId":"r"}'], [503]);
  const client = new ApiClient(url);
  expect(await client.call('POST', 'runs', { headers: { 'Idempotency-Key': 'k' } })).toEqual({ runId: 'r' });
  await expect(client.call('POST', 'models/m/aliases/champion/rollback')).rejects.toThrow('answered 503');
  expect(requests).toHaveLength(3);
});

it.each([
  [404, '{"code":"unknown-run","detail":"There is no run."}', 'unknown-run', /There is no run/],
  [401, '', 'bad-key', /FANFOLD_KEY/],
  [200, '<html>', 'bad-url', /Check the --url/],
  [302, '', 'bad-url', /answered 302/],
])('explains a %i', async (status, body, code, message) => {
  const { url, requests } = await serverAnswering([status, body]);
  await expect(new ApiClient(url, 'k3y').call('GET', 'runs')).rejects.toMatchObject({
    name: 'UserError',
    code,
    message: expect.stringMatching(message),
  });
  expect(requests).toHaveLength(1);
});

it('is not made for an address or a key that would be a mistake', () => {
  expect(() => new ApiClient('app.invalid')).toThrow('not a web address');
  expect(() => new ApiClient('http://app.invalid', 'k3y')).toThrow('unencrypted');
  expect(() => new ApiClient('https://app.invalid', 'k3y\nHost: x')).toThrow('Copy it again');
});
