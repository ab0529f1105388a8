import { readFileSync } from 'node:fs';
import path from 'node:path';
import { packageRoot } from '../../shared/software.js';

/** The part of host.json that the embedded host follows. */
export interface HostConfig {
  http: { routePrefix: string };
  durableTask: { hubName: string; defaultVersion: string };
}

export function readHostConfig(): HostConfig {
  const text = readFileSync(path.join(packageRoot(), 'host.json'), 'utf8');
  return (JSON.parse(text) as { extensions: HostConfig }).extensions;
}
