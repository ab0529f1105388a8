import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, it, onTestFinished } from 'vitest';
import { startCli } from '../support/cli.js';
import { tempFolder } from '../support/temp-folder.js';

// Windows cannot send a child the signal of Ctrl+C.
it.skipIf(process.platform === 'win32')(
  'ends as interrupted on Ctrl+C before the app has started a run',
  async () => {
    const server = createServer((_, response) =>
      response.writeHead(429, { Connection: 'close' }).end('{"code":"too-many-runs","detail":"Busy."}'),
    ).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

    const { child, ended } = startCli(tempFolder(), [
      'train',
      'uploads/a/',
      '--target',
      'y',
      '--url',
      url,
      '--json',
    ]);
    await once(server, 'request');
    child.kill('SIGINT');
    const { status, stdout } = await ended;
    expect([status, JSON.parse(stdout).error.code]).toEqual([130, 'cancelled']);
  },
);
