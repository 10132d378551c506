import type { Connection } from './connection.js';
import { hasCode } from './failure.js';
import { KiB, type LocalFile, MiB, wholeOf } from './local-file.js';
import type { ParseOptions } from './options.js';
import { packingOf } from './packing.js';
import type { Inspection } from './shapes.js';

/** The sample is 1 MiB. The rest shows the service that the file continues. */
const FIRST_BYTES = 2 * MiB;

/** More than a header and one record at the service's default size limit. */
const MAX_BYTES = 128 * MiB;

const SLOWEST_BYTES_A_SECOND = 16 * KiB;

/** Sends only the file's start. If the preview reaches the end of what was sent, retries with more. */
export async function inspect<Data>(
  connection: Connection,
  file: LocalFile,
  { signal, ...query }: ParseOptions,
): Promise<Inspection<Data>> {
  const call = { method: 'POST', path: ['inspect'], query, signal };
  // A ZIP's directory is at its end.
  if ((await packingOf(file)) === 'zip')
    return connection.json({ ...call, body: wholeOf(file), holdSeconds: Infinity });

  for (let size = FIRST_BYTES; ; size *= 4) {
    const isLastTry = size >= Math.min(file.size, MAX_BYTES);
    try {
      const inspection = await connection.json<Inspection<Data>>({
        ...call,
        body: await file.read(0, size),
        holdSeconds: size / SLOWEST_BYTES_A_SECOND,
      });
      const reached = inspection.preview.at(-1)?.end ?? (query.limit === 0 ? 0 : size);
      if (isLastTry || reached < size) return inspection;
    } catch (error) {
      if (isLastTry || !hasCode(error, 'bad_gzip', 'bad_archive')) throw error;
    }
  }
}
