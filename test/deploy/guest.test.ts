import { functionsWithTrigger } from '../../local/host/app-registry.js';
import '../../functions/guest/index.js';
import { HttpRequest } from '@azure/functions';
import { describe, expect, it } from 'vitest';
import { baseUrl } from '../../functions/http/route.js';

describe("import 'fanfold/functions'", () => {
  it("keeps every HTTP function clear of the other app's names and routes", () => {
    const functions = functionsWithTrigger('httpTrigger');
    expect(functions.map(({ trigger }) => trigger.route)).toContain('fanfold/api/runs');
    for (const { name, trigger } of functions)
      expect(`${name} ${trigger.route}`).toMatch(/^fanfold-\w+ fanfold\//);
  });

  it.each(['', '/api', '/v1/shop'])('links to itself under the route prefix "%s"', (prefix) => {
    const request = new HttpRequest({
      method: 'POST',
      url: `https://app.test${prefix}/Fanfold/api/runs?code=k`,
    });
    expect(baseUrl(request)).toBe(`https://app.test${prefix}/fanfold`);
  });
});
