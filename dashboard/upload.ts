import { useRef, useState } from 'preact/hooks';
import type { UploadFolder } from '../functions/http/uploads.js';
import type { ReadOptions } from '../shared/ingest/read-options.js';
import { MEBIBYTE } from '../shared/units.js';
import { api } from './api.js';

export interface Upload {
  /** The file's own name. */
  title: string;
  folder: string;
  /** The name under which it is stored. */
  name: string;
}

export const locationOf = ({ folder, name }: Upload): string => `uploads/${folder}/${name}`;

/** The file that `locationOf` named. Null for data that was not dropped here. */
export function uploadAt(location: string): Upload | null {
  const [, folder, name] = /^uploads\/(dashboard-[0-9a-f]{16})\/([^/]+)$/.exec(location) ?? [];
  return folder ? { title: name, folder, name } : null;
}

/** People know a dropped file by its name alone. */
export const withoutFolders = (text: string): string =>
  text.replace(/\S*uploads\/dashboard-[0-9a-f]{16}\/(?=\S)/g, '');

/**
 * In a recipe's folder, a file would join that recipe's data and start a run. So each gets a folder of its own, named
 * by its content: a file that is dropped again is not sent again, and the work cached for it is reused.
 */
async function folderFor(name: string, file: Blob): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', await new Blob([name, '/', file]).arrayBuffer());
  // Pruning tells these folders from a user's own by their 16 hexadecimal digits.
  return `dashboard-${new DataView(digest).getBigUint64(0).toString(16).padStart(16, '0')}`;
}

/** What the server said of the last file as it arrived. A large one takes seconds to read again. */
let justRead: { folder: string; reply: UploadFolder } | undefined;

export async function profileOf({ folder }: Upload, read: ReadOptions): Promise<UploadFolder> {
  const known = justRead?.folder === folder && Object.keys(read).length === 0 ? justRead.reply : undefined;
  justRead = undefined;
  return known ?? api.profile(folder, read);
}

async function uploadFile(file: File, report: (step: string) => void): Promise<Upload> {
  if (file.size === 0) throw new Error(`${file.name} is empty. Drop a file with a table in it.`);
  const limit = Number(document.body.dataset.maxUploadBytes);
  if (file.size > limit) {
    throw new Error(
      `${file.name} is over ${limit / MEBIBYTE} MiB, the most that can be dropped here. Put it in Blob storage, and use it from there.`,
    );
  }
  // A leading dot or underscore would mark it as not being data.
  const name =
    file.name
      .replace(/[^\p{L}\p{N}.-]+/gu, '_')
      .slice(-100)
      .replace(/^[._]+|\.+$/g, '') || 'data';
  report(`Reading ${file.name}…`);
  const folder = await folderFor(name, file).catch(() => {
    throw new Error(`${file.name} cannot be opened. Drop a single file, not a folder.`);
  });

  if ((await api.uploads(folder)).files.length === 0) {
    report(`Uploading ${file.name}…`);
    await api.upload(folder, name, file);
  }
  report(`Reading ${file.name}…`);
  // Any other fault may be one of how the file is read, which the next screen lets people change.
  justRead = { folder, reply: await api.profile(folder, {}) };
  const { error } = justRead.reply;
  if (error?.code !== 'not-a-table') return { title: file.name, folder, name };
  await api.deleteUpload(folder, name);
  throw new Error(error.message);
}

export interface Uploader {
  open: (files: File[]) => void;
  /** What is being done with the last file. */
  step?: string;
  error?: Error;
}

/** A file that is given while another is on its way takes its place. */
export function useUploader(onUpload: (upload: Upload) => void): Uploader {
  const [state, setState] = useState<Omit<Uploader, 'open'>>({});
  const latest = useRef<File | null>(null);
  const open = ([file, ...others]: File[]): void => {
    if (others.length > 0) return setState({ error: new Error('Drop one file at a time.') });
    latest.current = file;
    const show = (next: typeof state): void => void (latest.current === file && setState(next));
    uploadFile(file, (step) => show({ step })).then(
      (upload) => {
        if (latest.current === file) onUpload(upload);
        show({});
      },
      (error: Error) => show({ error }),
    );
  };
  return { ...state, open };
}
