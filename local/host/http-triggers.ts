import { declaredRoutes, DEFAULT_MAX_BODY_BYTES } from '../../functions/http/route.js';
import { functionsWithTrigger } from './app-registry.js';
import { readHostConfig } from './host-config.js';
import type { Invoke, Log } from './invoke.js';
import {
  problem,
  serveOnLoopback,
  type LoopbackRequest,
  type LoopbackServer,
  type Reply,
} from './loopback-server.js';
import { parseRouteTemplate, splitUrlPath } from './route-template.js';

/** Serves the app's HTTP functions. Like `func start`, it asks for no function key. */
export function serveHttpTriggers(port: number, invoke: Invoke, log: Log): Promise<LoopbackServer> {
  const { routePrefix } = readHostConfig().http;
  const routes = functionsWithTrigger('httpTrigger')
    .map((target) => ({
      target,
      methods: target.trigger.methods ?? ['GET', 'POST'],
      template: parseRouteTemplate(`${routePrefix}/${target.trigger.route || target.name}`),
      maxBodyBytes: declaredRoutes().find(({ name }) => name === target.name)?.maxBodyBytes,
    }))
    .sort((a, b) => a.template.rank.localeCompare(b.template.rank));

  async function handle(request: LoopbackRequest): Promise<Reply> {
    const { method, url, headers } = request;
    const segments = splitUrlPath(url.pathname);
    const matching = routes.filter(({ template }) => template.match(segments));
    if (matching.length === 0)
      return problem(
        404,
        'unknown-route',
        `There is nothing at ${url.pathname}. GET api/openapi.json lists the routes.`,
      );
    const route = matching.find(({ methods }) => methods.includes(method === 'HEAD' ? 'GET' : method));
    if (!route) {
      const Allow = [...new Set(matching.flatMap(({ methods }) => methods))].join(', ');
      const refusal = problem(405, 'wrong-method', `${url.pathname} does not take ${method}. Use ${Allow}.`);
      return { ...refusal, headers: { ...refusal.headers, Allow } };
    }

    const bytes = await request.readBody(route.maxBodyBytes ?? DEFAULT_MAX_BODY_BYTES);
    const params = route.template.match(segments)!;
    const result = await invoke(route.target, {
      http: { method, url: url.href, headers, params, body: { bytes } },
    });
    const { statusCode = 204, headers: replyHeaders, body } = result?.http ?? {};
    return { status: Number(statusCode), headers: replyHeaders, body: body?.bytes };
  }
  return serveOnLoopback(port, handle, log);
}
