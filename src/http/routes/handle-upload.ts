import type { FastifyRequest } from 'fastify';
import { KiB } from '../../base/units.js';
import type { Options } from '../../plan/options/options.js';
import { mustSpoolUpload } from '../requests/proxy.js';
import { hasForm, receive, type Submission } from '../requests/submission.js';
import type { RouteContext } from './context.js';

/** A spooled upload up to this size waits in memory. */
const IN_MEMORY_BYTES = 256 * KiB;

/**
 * Runs `respond` under the parse limit, for a route whose response grows with its upload. Behind a proxy the upload is
 * spooled first, and does not count towards the limit while it arrives. A form is always read whole.
 */
export async function handleUpload(
  request: FastifyRequest,
  { engine, parseLimit }: RouteContext,
  respond: (submission: Submission) => Promise<void>,
  wantsWhole?: (bytes: number, options: Options) => boolean,
): Promise<void> {
  if (!mustSpoolUpload(request) || hasForm(request)) {
    return parseLimit.run(async () => respond(await receive(request, engine, wantsWhole)));
  }

  parseLimit.checkCapacity();
  const { upload, whole, ...submission } = await receive(request, engine, (bytes) => bytes <= IN_MEMORY_BYTES);
  try {
    await upload?.spool();
    const isWanted = whole && wantsWhole?.(whole.length, submission.options);
    await parseLimit.run(() => respond({ ...submission, whole: isWanted ? whole : undefined }));
  } finally {
    await upload?.close();
  }
}
