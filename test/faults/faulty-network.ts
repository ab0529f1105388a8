import { once } from 'node:events';
import { createServer, request as forward, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { randomStream } from '../support/training.js';

export const NETWORK_FAULTS = ['throttled', 'timed out', 'half download', 'lost reply'] as const;

/** A proxy in front of Azurite's Blob service that spoils a seeded share of the requests. */
export async function faultyNetwork(connectionString: string, share: number, seed: number) {
  const origin = /BlobEndpoint=(http:\/\/[^/]+)/.exec(connectionString)![1];
  const random = randomStream(seed);
  const injected = new Set<string>();
  const server = createServer(async (request, response) => {
    const { method, headers } = request;
    const body = await buffer(request);
    const kinds = ['throttled', 'timed out', method === 'GET' ? 'half download' : 'lost reply'];
    const fault = random() < share ? kinds[Math.floor(random() * kinds.length)] : undefined;
    if (fault) injected.add(fault);
    if (fault === 'throttled') return response.writeHead(503, { 'x-ms-error-code': 'ServerBusy' }).end();
    if (fault === 'timed out')
      return response.writeHead(500, { 'x-ms-error-code': 'OperationTimedOut' }).end();

    const [reply] = (await once(
      forward(origin + request.url, { method, headers }).end(body),
      'response',
    )) as [IncomingMessage];
    const content = await buffer(reply);
    if (fault === 'lost reply') return response.destroy();
    response.writeHead(reply.statusCode!, reply.headers);
    if (fault) response.write(content.subarray(0, content.length / 2), () => response.destroy());
    else response.end(content);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    connectionString: connectionString.replace(
      origin,
      `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    ),
    injected,
    stop: () => void server.close(),
  };
}
