import { RowmarkError } from '../failures/failure.js';
import { openDataFolder } from './data-folder.js';
import type { Storage } from './storage.js';

export interface StorageSettings {
  dataDir: string;
  minFreeBytes: number | undefined;
  databaseUrl: string | undefined;
  storageUrl: string | undefined;
}

/**
 * Opens a fleet's storage if the settings name one, or else the data folder. `report` receives background errors, and
 * `warn` the reasons for a slow start.
 */
export async function openStorage(
  settings: StorageSettings,
  report: (error: unknown) => void,
  warn: (message: string) => void,
): Promise<Storage> {
  const { databaseUrl, storageUrl } = settings;
  if (!databaseUrl && !storageUrl) return openDataFolder(settings.dataDir, settings.minFreeBytes);
  if (!databaseUrl || !storageUrl) {
    const missing = databaseUrl ? '--storage-url (ROWMARK_STORAGE_URL)' : '--database-url (ROWMARK_DATABASE_URL)';
    const message = `Replicas must share both a database and a bucket, and ${missing} is not set. Set both, or neither to keep jobs in the data folder.`;
    throw new RowmarkError('invalid_option', message);
  }
  // Imported lazily, so that a single machine never loads these drivers.
  const { openFleet } = await import('./fleet.js');
  return openFleet(databaseUrl, storageUrl, report, warn);
}
