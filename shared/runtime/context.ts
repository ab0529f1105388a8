import type { Settings } from '../settings.js';
import type { BlobStore } from '../storage/store.js';

/** What every activity is given. */
export interface ActivityContext {
  store: BlobStore;
  settings: Settings;
  /** Throws `CancelledError` once the run is cancelled. Synchronous and cheap, so a hot loop may call it. */
  checkCancelled: () => void;
  /** True once the activity has run so long that it should save a checkpoint and end. */
  isOverdue: () => boolean;
}
