// `fanfold serve` on a local Azurite, whose blobs are kept in .azurite/. Arguments, such as --port, are passed on.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { startAzurite } from '../dist/local/azurite.js';

const root = path.join(import.meta.dirname, '..');
const azurite = await startAzurite({ folder: path.join(root, '.azurite') });
console.error(
  `Azurite is running. Its connection string, for --store or Storage Explorer:\n${azurite.connectionString}\n`,
);

const command = [path.join(root, 'dist/local/cli/main.js'), 'serve', '--store', azurite.connectionString];
const server = spawn(process.execPath, [...command, ...process.argv.slice(2)], { stdio: 'inherit' });
// The terminal sends Ctrl+C to the server as well.
process.on('SIGINT', () => undefined);
process.on('SIGTERM', () => server.kill('SIGTERM'));

const [status] = await once(server, 'exit');
await azurite.stop();
process.exitCode = status ?? 1;
