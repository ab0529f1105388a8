import { UserError } from '../errors.js';

/** A blob, a folder of blobs or a glob in a storage account. */
export interface BlobUrl {
  /** The Blob service, such as `https://account.blob.core.windows.net`. */
  endpoint: string;
  account: string;
  /** `container/name`, decoded. */
  path: string;
  /** False for Azurite. Only Azure's own hosts are ever sent an identity's token. */
  isAzure: boolean;
}

const AZURE_HOST =
  /^([a-z0-9]{3,24})\.(?:blob|dfs)\.(core\.(?:windows\.net|usgovcloudapi\.net|chinacloudapi\.cn))$/;
const LOOPBACK_HOSTS = ['127.0.0.1', 'localhost', '[::1]'];

export function isUrl(location: string): boolean {
  return /^\s*[a-z][a-z0-9+]+:\/\//i.test(location);
}

/** Cuts the query string, which holds any SAS token, off each URL. */
export function splitSecrets(given: string[]): { locations: string[]; sasTokens: Record<string, string> } {
  const sasTokens: Record<string, string> = {};
  const locations = given.map((location) => {
    const cut = isUrl(location) ? location.indexOf('?') : -1;
    if (cut < 0) return location;
    sasTokens[location.slice(0, cut)] = location.slice(cut + 1).trim();
    return location.slice(0, cut);
  });
  return { locations, sasTokens };
}

/** Text that is not valid percent-encoding stays as it is. */
export function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** Null when the location is no `wasb(s)`, `abfs(s)` or `https` URL of Azure Storage, nor one of a local Azurite. */
export function tryBlobUrl(location: string): BlobUrl | null {
  if (!URL.canParse(location)) return null;
  const url = new URL(location);
  const path = decodePath(url.pathname.slice(1));
  const [, account, domain] = AZURE_HOST.exec(url.host.toLowerCase()) ?? [];
  if (url.password) return null;
  if (account) {
    const service = { endpoint: `https://${account}.blob.${domain}`, account, isAzure: true };
    if (/^(wasb|abfs)s?:$/.test(url.protocol) && url.username)
      return { ...service, path: `${url.username}/${path}` };
    return url.protocol === 'https:' && !url.username ? { ...service, path } : null;
  }
  const [, emulated, rest] = /^([a-z0-9]{3,24})\/(.+)$/s.exec(path) ?? [];
  if (!emulated || !/^https?:$/.test(url.protocol) || !LOOPBACK_HOSTS.includes(url.hostname)) return null;
  return { endpoint: `${url.origin}/${emulated}`, account: emulated, path: rest, isAzure: false };
}

export function parseBlobUrl(location: string): BlobUrl {
  const url = tryBlobUrl(location);
  if (url) return url;
  const shown = location.replace(/\?.*/s, '').replace(/\/\/[^/]*:[^/]*@/, '//');
  throw new UserError(
    'unsupported-url',
    `${shown} is not in Azure Blob storage. Use https://<account>.blob.core.windows.net/<container>/<path> or wasbs://<container>@<account>.blob.core.windows.net/<path>, or download the file.`,
  );
}

export function formatBlobUrl(endpoint: string, path: string): string {
  const encoded = path.split('/').map((part) => encodeURIComponent(part).replaceAll('%3D', '='));
  return `${endpoint}/${encoded.join('/')}`;
}
