import type { UploadsProfile } from '../shared/activities/profile-uploads.js';
import { MEBIBYTE } from '../shared/units.js';
import { api } from './api.js';

export interface Upload {
  /** The file's own name. */
  title: string;
  location: string;
  profile: UploadsProfile;
}

/**
 * In a recipe's folder, a file would join that recipe's data and start a run. So each gets a folder of its own, named
 * by its content: a file that is dropped again is not sent again, and the work cached for it is reused.
 */
async function folderFor(name: string, file: Blob): Promise<string> {
  const digest = await crypto.subtle.digest('SHA-256', await new Blob([name, '/', file]).arrayBuffer());
  // Pruning tells these folders from a user's own by their 16 hexadecimal digits.
  return `dashboard-${new DataView(digest).getBigUint64(0).toString(16).padStart(16, '0')}`;
}

export async function uploadFile(file: File, report: (step: string) => void): Promise<Upload> {
  const limit = Number(document.body.dataset.maxUploadBytes);
  if (file.size > limit) {
    throw new Error(
      `${file.name} is over ${limit / MEBIBYTE} MiB, the most that can be dropped here. Put it in Blob storage and give its location below.`,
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

  let { files, profile, error } = await api.uploads(folder);
  if (files.length === 0) {
    report(`Uploading ${file.name}…`);
    await api.upload(folder, name, file);
    report(`Reading ${file.name}…`);
    ({ files, profile, error } = await api.uploads(folder));
  }
  if (profile) return { title: file.name, location: `uploads/${folder}/`, profile };
  if (files.length > 0) await api.deleteUpload(folder, name);
  throw new Error(
    error?.message.replaceAll(`uploads/${folder}/`, '') ?? `${file.name} did not arrive. Drop it again.`,
  );
}
