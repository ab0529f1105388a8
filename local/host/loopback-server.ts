import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { problemResponse } from '../../functions/http/problem.js';
import { messageOf, UserError } from '../../shared/errors.js';
import { MEBIBYTE } from '../../shared/units.js';
import type { Log } from './invoke.js';

export interface Reply {
  status: number;
  headers?: Record<string, string>;
  body?: string | Uint8Array;
}

export interface LoopbackRequest {
  method: string;
  url: URL;
  headers: Record<string, string>;
  /** Refuses a longer body as soon as its length is known. */
  readBody(maxBytes: number): Promise<Buffer>;
}

export interface LoopbackServer {
  url: string;
  stop(): Promise<void>;
}

type Handler = (request: LoopbackRequest) => Promise<Reply>;

/** Any port, because a tunnel may forward another one. */
const LOOPBACK_HOST = /^(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?$/i;
const STOP_GRACE_MS = 1000;

export function problem(status: number, code: string, detail: string): Reply {
  return problemResponse(status, code, detail) as Reply;
}

export function jsonReply(status: number, value: unknown): Reply {
  return { status, headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(value) };
}

function readBody(request: IncomingMessage, response: ServerResponse, maxBytes: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const refuse = (): void => {
      const remedy = 'Send less, or put large files straight into the store.';
      reject(
        new UserError(
          'body-too-large',
          `The body is over the limit of ${maxBytes / MEBIBYTE} MiB. ${remedy}`,
        ),
      );
    };
    if (Number(request.headers['content-length']) > maxBytes) return refuse();
    if (request.headers.expect) response.writeContinue();
    const chunks: Buffer[] = [];
    let size = 0;
    // The excess is read and dropped: a client that is cut off while sending never sees the reply.
    request.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size <= maxBytes) chunks.push(chunk);
      else if (size - chunk.length <= maxBytes) refuse();
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', () =>
      reject(new UserError('bad-request', 'The request was cut short. Send it again.')),
    );
  });
}

async function answer(request: IncomingMessage, response: ServerResponse, handle: Handler): Promise<Reply> {
  // No key is asked for, so a web page must not get in: by a name that resolves to loopback, or by a plain request.
  const { host = '', origin } = request.headers;
  if (!LOOPBACK_HOST.test(host)) {
    return problem(
      403,
      'foreign-host',
      'This server answers only to localhost and 127.0.0.1. Use one of them.',
    );
  }
  if (origin !== undefined && origin.toLowerCase() !== `http://${host.toLowerCase()}`) {
    return problem(403, 'foreign-origin', 'Pages from other sites may not call this server.');
  }
  const address = `http://${host}${request.url}`;
  if (!request.url?.startsWith('/') || !URL.canParse(address)) {
    return problem(400, 'bad-request', 'The request does not name a valid path.');
  }
  return handle({
    method: request.method!,
    url: new URL(address),
    headers: Object.fromEntries(
      Object.entries(request.headers).map(([name, value]) => [name, String(value)]),
    ),
    readBody: (maxBytes) => readBody(request, response, maxBytes),
  });
}

function explainListenError(error: unknown, port: number): unknown {
  const { code } = error as NodeJS.ErrnoException;
  if (code !== 'EADDRINUSE' && code !== 'EACCES') return error;
  const state = code === 'EADDRINUSE' ? 'is already in use' : 'is reserved';
  return new UserError(
    'port-taken',
    `Port ${port} ${state}. Choose another with --port, or --port 0 for any.`,
  );
}

/** An HTTP server for this machine's programs and its own pages only. Port 0 takes any free one. */
export async function serveOnLoopback(port: number, handle: Handler, log: Log): Promise<LoopbackServer> {
  if (!Number.isInteger(port) || port < 0 || port > 65535) {
    throw new UserError('bad-port', `${port} is not a port. Use a whole number from 0 to 65535.`);
  }
  const explain = (error: unknown): Reply => {
    if (error instanceof UserError) {
      return problem(error.code === 'body-too-large' ? 413 : 400, error.code, error.message);
    }
    log('error', `A request failed: ${messageOf(error)}`);
    return problem(500, 'internal-error', 'The server failed. Its log has the cause.');
  };
  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    const send = ({ status, headers = {}, body }: Reply): void => {
      response.statusCode = status;
      for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
      response.end(body);
    };
    answer(request, response, handle)
      .then(send)
      .catch((error) => send(explain(error)));
  };
  // Idle connections are left to the client to close: closing first races with its next request.
  const server = createServer({ keepAliveTimeout: 120_000 }, listener).on('checkContinue', listener);
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((error) => {
    throw explainListenError(error, port);
  });
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    async stop() {
      const impatience = setTimeout(() => server.closeAllConnections(), STOP_GRACE_MS);
      await new Promise((closed) => server.close(closed));
      clearTimeout(impatience);
    },
  };
}
