import { RowmarkError } from '../failures/failure.js';
import { readDatabaseUrl, readStorageUrl } from './addresses.js';
import { isRefusal } from './blobs/bucket-failures.js';
import { S3Blobs } from './blobs/s3-blobs.js';
import { BullQueue } from './queue/bull-queue.js';
import type { Warn } from './sql/postgres/lock-waits.js';
import { checkPostgres, DATABASE_PLACE, openPostgres } from './sql/postgres/postgres.js';
import type { Storage } from './storage.js';
import { type Part, reasonOf, unavailable } from './unavailable.js';
import { withTimeout } from './with-timeout.js';

/** Short, so that a readiness probe learns which part is unreachable before it times out itself. */
const CHECK_TIMEOUT_MS = 2000;

/** Storage that any number of replicas share: PostgreSQL, a bucket, and BullMQ in the same database. */
export async function openFleet(
  databaseUrl: string,
  storageUrl: string,
  report: (error: unknown) => void,
  warn: Warn,
): Promise<Storage> {
  const url = readDatabaseUrl(databaseUrl);
  const blobs = new S3Blobs(readStorageUrl(storageUrl));
  const closers: (() => unknown)[] = [() => blobs.close()];
  const close = async (): Promise<void> => {
    while (closers.length > 0) await closers.pop()?.();
  };

  try {
    await blobs
      .check()
      .catch(failStartup('The bucket of --storage-url', 'Check that it exists, and the AWS_ variables.'));
    const failDatabase = failStartup(DATABASE_PLACE, 'Check the URL, and that its user may create schemas.');
    const database = await openPostgres(url, warn).catch(failDatabase);
    closers.push(() => database.destroy());
    const queue = await BullQueue.open(url, report, warn).catch(failDatabase);
    closers.push(() => queue.close());

    // Concurrent probes share one check.
    let checking: Promise<unknown> | undefined;
    const check = async (): Promise<void> => {
      checking ??= Promise.all([
        checkWithTimeout('database', checkPostgres(database)),
        checkWithTimeout('bucket', checkBucket(blobs)),
      ]).finally(() => {
        checking = undefined;
      });
      await checking;
    };
    return { database, blobs, queue, check, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** A load balancer expects 503 of a replica that is not ready, whatever the cause. */
async function checkBucket(blobs: S3Blobs): Promise<void> {
  const signal = AbortSignal.timeout(CHECK_TIMEOUT_MS);
  await Promise.all([blobs.check(signal), blobs.checkWrites(signal)]).catch((error: unknown) => {
    if (!isRefusal(error)) throw error;
    throw new RowmarkError('storage_unavailable', error.message, error.details, { cause: error.cause });
  });
}

function checkWithTimeout(part: Part, check: Promise<void>): Promise<void> {
  return withTimeout(CHECK_TIMEOUT_MS, check).catch((error: unknown) => Promise.reject(unavailable(part, error)));
}

function failStartup(place: string, wayOut: string): (error: unknown) => never {
  return (error) => {
    if (error instanceof RowmarkError && error.code === 'storage_unusable' && !isRefusal(error)) throw error;
    const reason = reasonOf(error).replace(/\.$/, '');
    throw new RowmarkError('storage_unusable', `${place} cannot be used: ${reason}. ${wayOut}`);
  };
}
