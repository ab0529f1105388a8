import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Webhook } from 'standardwebhooks';
import { onTestFinished } from 'vitest';

export const newSecret = () => `whsec_${randomBytes(32).toString('base64')}`;

/** A receiver on loopback, for one test. Reading `events` checks each signature with the reference library. */
export async function startListener() {
  const secret = newSecret();
  const requests: { path: string; headers: Record<string, string>; body: string; status: number }[] = [];
  const listener = {
    requests,
    secret,
    env: { FANFOLD_WEBHOOK_URL: '', FANFOLD_WEBHOOK_SECRET: secret },
    /** The status and headers of the next reply. */
    reply: (): [number, Record<string, string>?] => [204],
    /** Those that it took. */
    get events() {
      return requests
        .filter(({ status }) => status < 300)
        .map(({ body, headers }) => ({
          id: headers['webhook-id'],
          ...(new Webhook(secret).verify(body, headers) as object),
        }));
    },
    get types() {
      return this.events.map(({ type }) => type);
    },
    close: () => (server.close(), server.closeAllConnections()),
  };
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const [status, headers] = listener.reply();
    requests.push({ path: request.url, headers: request.headers, body, status });
    response.writeHead(status, headers).end(`There is no ${request.url}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  listener.env.FANFOLD_WEBHOOK_URL = `http://127.0.0.1:${(server.address() as AddressInfo).port}/hooks/private-path`;
  onTestFinished(listener.close);
  return listener;
}
