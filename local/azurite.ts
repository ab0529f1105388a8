import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { UserError } from '../shared/errors.js';

export type AzuriteService = 'blob' | 'queue' | 'table';

export interface AzuriteOptions {
  /** Where the data is kept. Without a folder it stays in memory. */
  folder?: string;
  /** Only `blob` by default. Microsoft's Durable Task engine needs all three. */
  services?: AzuriteService[];
}

export interface Azurite {
  connectionString: string;
  stop(): Promise<void>;
}

const ACCOUNT = 'devstoreaccount1';
const ENDPOINT_KEYS = { blob: 'BlobEndpoint', queue: 'QueueEndpoint', table: 'TableEndpoint' };
const LISTENING = /Azurite (Blob|Queue|Table) service .*successfully .*(http:\/\/127\.0\.0\.1:\d+)/;

/**
 * Preloaded into Azurite. The channel to the parent closes however the parent ends, even by SIGKILL. Azurite's own
 * handler for SIGTERM saves its data, and is given a few seconds.
 */
const END_WITH_PARENT = `data:text/javascript,${encodeURIComponent(`
  process.on('disconnect', () => {
    if (!process.env.SAVE_ON_EXIT || !process.emit('SIGTERM')) process.exit();
    setTimeout(() => process.exit(), 5000).unref();
  });`)}`;

function findProgram(blobOnly: boolean): string {
  try {
    return createRequire(import.meta.url).resolve(
      `azurite/dist/src/${blobOnly ? 'blob/main' : 'azurite'}.js`,
    );
  } catch {
    throw new UserError('no-azurite', 'Azurite is not installed. Run "npm install --save-dev azurite".');
  }
}

/** Starts the Azure Storage emulator on free loopback ports, with a key of its own. It ends when this process does. */
export async function startAzurite({ folder, services = ['blob'] }: AzuriteOptions = {}): Promise<Azurite> {
  const blobOnly = services.every((service) => service === 'blob');
  const started: AzuriteService[] = blobOnly ? ['blob'] : ['blob', 'queue', 'table'];
  if (folder) mkdirSync(folder, { recursive: true });
  const key = randomBytes(64).toString('base64');
  const args = [
    ...started.flatMap((service) => [`--${service}Host`, '127.0.0.1', `--${service}Port`, '0']),
    ...(folder ? ['--location', path.resolve(folder)] : ['--inMemoryPersistence']),
    ...['--silent', '--disableTelemetry', '--skipApiVersionCheck'],
  ];
  const child = spawn(process.execPath, ['--import', END_WITH_PARENT, findProgram(blobOnly), ...args], {
    cwd: tmpdir(),
    env: { ...process.env, AZURITE_ACCOUNTS: `${ACCOUNT}:${key}`, SAVE_ON_EXIT: folder ? 'yes' : '' },
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  const exited = new Promise<void>((resolve) => child.once('exit', () => resolve()));
  let complaints = '';
  child.stderr!.on('data', (chunk: Buffer) => (complaints = (complaints + chunk.toString()).slice(-2000)));

  const endpoints = await new Promise<string[]>((resolve, reject) => {
    const found: string[] = [];
    child.once('error', reject);
    void exited.then(() => reject(new Error(`Azurite did not start: ${complaints.trim()}`)));
    createInterface({ input: child.stdout! }).on('line', (line) => {
      const [, service, origin] = LISTENING.exec(line) ?? [];
      if (service)
        found.push(`${ENDPOINT_KEYS[service.toLowerCase() as AzuriteService]}=${origin}/${ACCOUNT}`);
      if (found.length === started.length) resolve(found);
    });
  });
  return {
    connectionString: `DefaultEndpointsProtocol=http;AccountName=${ACCOUNT};AccountKey=${key};${endpoints.join(';')}`,
    stop: async () => {
      if (child.connected) child.disconnect();
      await exited;
    },
  };
}
