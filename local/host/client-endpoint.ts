import { randomUUID } from 'node:crypto';
import { messageOf } from '../../shared/errors.js';
import { MEBIBYTE } from '../../shared/units.js';
import { readHostConfig } from './host-config.js';
import type { Log } from './invoke.js';
import { jsonReply, problem, serveOnLoopback, type LoopbackRequest, type Reply } from './loopback-server.js';
import { splitUrlPath } from './route-template.js';
import type { TaskHub } from './task-hub.js';

export interface ClientEndpoint {
  /** The value of a `durableClient` binding. */
  binding: string;
  stop(): Promise<void>;
}

const MAX_INPUT_BYTES = MEBIBYTE;

async function start(hub: TaskHub, request: LoopbackRequest, name: string, id: string): Promise<Reply> {
  const text = (await request.readBody(MAX_INPUT_BYTES)).toString();
  try {
    hub.start(name, id, text === '' ? null : JSON.parse(text));
    return jsonReply(202, { id });
  } catch (error) {
    return jsonReply(hub.find(id) ? 409 : 400, { Message: messageOf(error) });
  }
}

function report(hub: TaskHub, id: string): Reply {
  const status = hub.find(id)?.status;
  return status ? jsonReply(status.runtimeStatus === 'Running' ? 202 : 200, status) : { status: 404 };
}

/** The SDK's HTTP client follows the proxy settings, even to loopback. */
export function exemptLoopbackFromProxy(): void {
  const exempt = process.env.no_proxy ?? process.env.NO_PROXY ?? '';
  if (exempt === '*' || exempt.split(/[\s,]+/).includes('127.0.0.1')) return;
  process.env.no_proxy = [exempt, '127.0.0.1'].filter(Boolean).join(',');
}

/**
 * Serves the calls of the Durable client that the app makes. Every path begins with a secret that only this
 * process knows, which keeps out the machine's other programs.
 */
export async function serveClientEndpoint(hub: TaskHub, log: Log): Promise<ClientEndpoint> {
  const secret = randomUUID();
  async function handle(request: LoopbackRequest): Promise<Reply> {
    const [key, collection, ...rest] = splitUrlPath(request.url.pathname);
    if (key !== secret) return problem(403, 'forbidden', 'This endpoint is private to the Fanfold host.');
    const call = `${request.method} ${collection}`;
    if (call === 'POST orchestrators') return start(hub, request, rest[0], rest[1] ?? randomUUID());
    if (call === 'GET instances' && rest.length === 1) return report(hub, rest[0]);
    return problem(
      501,
      'not-supported',
      'The embedded host can only start orchestrations and report on them.',
    );
  }
  exemptLoopbackFromProxy();
  const server = await serveOnLoopback(0, handle, log);
  const binding = JSON.stringify({
    taskHubName: readHostConfig().durableTask.hubName,
    creationUrls: {},
    managementUrls: {},
    rpcBaseUrl: `${server.url}/${secret}/`,
  });
  return { binding, stop: () => server.stop() };
}
