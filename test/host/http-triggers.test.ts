import { app } from '@azure/functions';
import fc from 'fast-check';
import { request, type RequestOptions } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { parseRouteTemplate, splitUrlPath } from '../../local/host/route-template.js';
import { UserError } from '../../shared/errors.js';
import { startHost } from './start-host.js';

for (const [name, route] of Object.entries({ rest: 'echo/{*rest}', one: 'echo/{id}', fixed: 'echo/fixed' })) {
  app.http(name, {
    route,
    methods: ['GET', 'POST'],
    handler: async (call) => {
      if (call.query.has('throw')) throw new Error('private detail');
      return { jsonBody: { name, params: call.params, q: call.query.get('q'), body: await call.text() } };
    },
  });
}

/** Unlike `fetch`, this can set Host, and leave a request unfinished. */
function send(url: string, options: RequestOptions, unfinishedBody?: Buffer) {
  return new Promise<{ status?: number; type?: string; code: string }>((resolve, reject) => {
    const call = request(url, options, async (reply) => {
      const { code } = JSON.parse(await text(reply));
      resolve({ status: reply.statusCode, type: reply.headers['content-type'], code });
      call.destroy();
    }).on('error', reject);
    if (unfinishedBody) call.write(unfinishedBody);
    else call.end();
  });
}
const problem = (status: number, code: string) => ({ status, code, type: 'application/problem+json' });

describe('HTTP on the embedded host', () => {
  it('picks the most specific route, and passes parameters, query and body', async () => {
    const { url } = await startHost({ port: 0 });
    const get = async (path: string, init?: RequestInit) => (await fetch(url + path, init)).json();
    expect(await get('/ECHO/Fixed/')).toMatchObject({ name: 'fixed' });
    expect(await get('/echo/a%20%C3%A9?q=x+y')).toMatchObject({
      name: 'one',
      params: { id: 'a é' },
      q: 'x y',
    });
    expect(await get('/echo/a/b')).toMatchObject({ name: 'rest', params: { rest: 'a/b' } });
    expect(await get('/echo/1', { method: 'POST', body: 'é' })).toMatchObject({
      params: { id: '1' },
      body: 'é',
    });
  });

  it('answers faults with problem documents, and keeps their detail for the log', async () => {
    const logged: string[] = [];
    const { url } = await startHost({ port: 0, log: (_level, message) => logged.push(message) });
    expect(await send(`${url}/no/such/place`, {})).toEqual(problem(404, 'unknown-route'));
    expect(await send(`${url}/echo/1`, { method: 'DELETE' })).toEqual(problem(405, 'wrong-method'));
    expect(await send(`${url}/echo/%E0`, {})).toEqual(problem(400, 'bad-request'));
    const failed = await fetch(`${url}/echo/1?throw`);
    expect(failed.status).toBe(500);
    expect(await failed.text()).not.toContain('private detail');
    expect(logged.join()).toContain('private detail');
  });

  it('refuses foreign Host and Origin headers, and accepts its own', async () => {
    const { url } = await startHost({ port: 0 });
    const sendWith = (headers: Record<string, string>) => send(`${url}/echo/1`, { headers });
    for (const host of ['example.test', 'localhost.example.test', '127.0.0.1@example.test']) {
      expect(await sendWith({ host })).toEqual(problem(403, 'foreign-host'));
    }
    for (const origin of ['https://example.test', 'null', 'http://127.0.0.1:1']) {
      expect(await sendWith({ origin })).toEqual(problem(403, 'foreign-origin'));
    }
    expect((await sendWith({ origin: url })).status).toBe(200);
    expect((await sendWith({ host: 'localhost:8080', origin: 'http://localhost:8080' })).status).toBe(200);
  });

  it('refuses a long body without waiting for its end', async () => {
    const { url } = await startHost({ port: 0 });
    const declared = { method: 'POST', headers: { 'content-length': 2 ** 31 } };
    const tooLarge = problem(413, 'body-too-large');
    expect(await send(`${url}/echo/1`, declared, Buffer.alloc(1))).toEqual(tooLarge);
    expect(await send(`${url}/echo/1`, { method: 'POST' }, Buffer.alloc(2 ** 20 + 1))).toEqual(tooLarge);
    expect((await fetch(`${url}/echo/1`, { method: 'POST', body: Buffer.alloc(2 ** 24) })).status).toBe(413);
    expect((await fetch(`${url}/echo/1`, { method: 'POST', body: 'x'.repeat(2 ** 20) })).status).toBe(200);
  });

  it('says so when its port is taken or invalid', async () => {
    const port = Number(new URL((await startHost({ port: 0 })).url).port);
    await expect(startHost({ port })).rejects.toThrow(`Port ${port} is already in use`);
    await expect(startHost({ port: 70_000 })).rejects.toThrow(UserError);
  });
});

describe('route templates', () => {
  it('give back any text that was encoded into a parameter', () => {
    const template = parseRouteTemplate('api/{a}/x/{b?}');
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme', minLength: 1 }), (a) => {
        expect(template.match(splitUrlPath(`/api/${encodeURIComponent(a)}/x`))).toEqual({ a });
      }),
      { seed: 1 },
    );
  });

  it('can name the root alone', () => {
    const root = parseRouteTemplate('/{none:maxlength(0)?}');
    expect([root.match(splitUrlPath('/')), root.match(splitUrlPath('/a'))]).toEqual([{}, null]);
  });
});
