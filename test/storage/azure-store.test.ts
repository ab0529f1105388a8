import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inspect } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { UserError } from '../../shared/errors.js';
import { openAzureStore } from '../../shared/storage/azure-store.js';

type Step = (response: ServerResponse, request: IncomingMessage) => unknown;
const retry = { maxTries: 3, retryDelayInMs: 1, maxRetryDelayInMs: 1 };

/** A store whose server answers each request with the next step, and repeats the last one. */
async function scripted(...steps: Step[]) {
  const server = createServer((request, response) => {
    request.resume().on('end', () => (steps.length > 1 ? steps.shift()! : steps[0])(response, request));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}/account`;
  const connectionString = `BlobEndpoint=${endpoint};SharedAccessSignature=sv=2024-01-01&sig=TOPSECRET`;
  return {
    endpoint,
    store: await openAzureStore({ kind: 'connection-string', connectionString }, { retry }),
  };
}
const reply =
  (status: number, headers = {}, body = ''): Step =>
  (response) =>
    response.writeHead(status, { 'content-length': body.length, ...headers }).end(body);
const hangUp: Step = (response) => response.destroy();

describe('the Azure store', () => {
  it('waits out throttling', async () => {
    const { store } = await scripted(reply(503), reply(503), reply(201, { etag: '"1"' }));
    expect(await store.write('runs/a', 'x')).toBe('"1"');
  });

  it('starts a download over when it is cut off, and never returns half', async () => {
    const half: Step = (response) =>
      response.writeHead(200, { 'content-length': 6, etag: '"1"' }).write('abc', () => response.destroy());
    const { store } = await scripted(half, reply(200, { etag: '"2"' }, 'ABCDEF'), half);
    expect(await store.read('runs/a')).toEqual({ bytes: new TextEncoder().encode('ABCDEF'), etag: '"2"' });
    await expect(store.read('runs/a')).rejects.toThrow('cut off');
  });

  describe('asks again when a reply in XML is cut off', () => {
    const xml = { 'content-type': 'application/xml' };
    const cutOff =
      (status: number): Step =>
      (response) =>
        response.writeHead(status, { ...xml, 'content-length': 99 }).write('<?xml', () => response.destroy());
    const listing = (items: string, next = '') =>
      reply(
        200,
        xml,
        `<EnumerationResults><Blobs>${items}</Blobs><NextMarker>${next}</NextMarker></EnumerationResults>`,
      );
    const blob = (name: string) => `<Blob><Name>${name}</Name><Properties><Etag>1</Etag></Properties></Blob>`;

    it('for a listing, and names no blob twice', async () => {
      const firstPage = listing(blob('a'), 'b');
      const { store } = await scripted(firstPage, cutOff(200), firstPage, listing(blob('b')));
      expect((await store.list('runs/')).map(({ path }) => path)).toEqual(['runs/a', 'runs/b']);
    });

    it('for a listing of folders', async () => {
      const { store } = await scripted(cutOff(200), listing('<BlobPrefix><Name>a/</Name></BlobPrefix>'));
      expect(await store.listFolders('runs/')).toEqual(['a']);
    });

    it('for the news that a blob is missing', async () => {
      const { store } = await scripted(cutOff(404), reply(404), cutOff(404), reply(404));
      expect(await store.read('runs/a')).toBeNull();
      await expect(store.delete('runs/a')).resolves.toBeUndefined();
    });

    it('for the refusal of a conditional write', async () => {
      const { store } = await scripted(cutOff(409), reply(409), reply(200, { etag: '"1"' }));
      expect(await store.write('runs/a', 'x', { ifAbsent: true })).toBeNull();
    });

    it('but not for ever', async () => {
      const { store } = await scripted(cutOff(200));
      await expect(store.list('runs/')).rejects.toThrow('cut off');
    });
  });

  it('recognises its own conditional write when the reply was lost', async () => {
    let writer: unknown;
    const { store } = await scripted(
      (response, request) => {
        writer = request.headers['x-ms-meta-writer'];
        response.destroy();
      },
      reply(409),
      (response, request) => reply(200, { etag: '"1"', 'x-ms-meta-writer': writer })(response, request),
    );
    expect(await store.write('runs/a', 'x', { ifAbsent: true })).toBe('"1"');
  });

  it.each([
    ['denies access', reply(403), 'access was denied'],
    ['hangs up', hangUp, 'socket hang up'],
    [
      'echoes the request',
      ((response, request) => reply(500, {}, request.url)(response, request)) as Step,
      '500',
    ],
  ])('keeps secrets out of errors when the server %s', async (_case, step, cause) => {
    const { store, endpoint } = await scripted(step);
    for (const call of [store.read('runs/a'), store.write('runs/a', ''), store.list('runs/')].map((c) =>
      c.catch((e) => e),
    )) {
      const error = await call;
      expect(error.message).toContain(cause);
      expect(inspect(error, { depth: null, showHidden: true })).not.toContain('TOPSECRET');
    }
    expect(store.locate('runs/a b')).toBe(`${endpoint}/runs/a%20b`);
  });

  it('refuses a broken connection string without repeating it', async () => {
    const error = await openAzureStore({
      kind: 'connection-string',
      connectionString: 'AccountKey=TOPSECRET',
    }).catch((e) => e);
    expect(error).toBeInstanceOf(UserError);
    expect(inspect(error)).not.toContain('TOPSECRET');
  });

  it('asks the credential it is given for a storage token', async () => {
    const { endpoint } = await scripted(hangUp);
    const credential = {
      getToken: (scopes: string | string[]) => Promise.reject(new Error(`asked for ${scopes}`)),
    };
    const spec = { kind: 'identity', blobServiceUri: endpoint.replace('http', 'https') } as const;
    const store = await openAzureStore(spec, { credential, retry });
    await expect(store.stat('runs/a')).rejects.toThrow('asked for https://storage.azure.com/.default');
  });
});
