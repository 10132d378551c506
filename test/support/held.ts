// The heap bytes and temporary files that the service in this process is using, for leak checks.

import { fstatSync, readdirSync } from 'node:fs';
import { heapBytesInUse } from '../../workers/memory/heap.js';

/** The sizes of this process's open, private files that have no name. An earlier test's database is not private. */
export function temporaryFileSizes() {
  return readdirSync('/dev/fd').flatMap((descriptor) => {
    try {
      const stats = fstatSync(Number(descriptor));
      return stats.isFile() && stats.nlink === 0 && (stats.mode & 0o777) === 0o600 ? [stats.size] : [];
    } catch {
      // The listing's own descriptor is closed by now.
      return [];
    }
  });
}

export const held = () => ({ heapBytes: heapBytesInUse(), files: temporaryFileSizes().length });
