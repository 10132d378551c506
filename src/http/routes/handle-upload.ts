import type { FastifyRequest } from 'fastify';
import { KiB } from '../../base/units.js';
import type { Options } from '../../plan/options/options.js';
import { mustSpoolUpload } from '../requests/proxy.js';
import { hasForm, receive, type Submission } from '../requests/submission.js';
import type { RouteContext } from './context.js';

/** A spooled upload up to this size waits in memory. */
const IN_MEMORY_BYTES = 256 * KiB;

/**
 * Runs `answer` as one of the admitted parses, for a route whose answer grows with its upload. Behind a proxy the whole
 * upload comes first, and takes no parse's place while it arrives. A form is always read whole.
 */
export async function answerUpload(
  request: FastifyRequest,
  { engine, parseLimit }: RouteContext,
  answer: (submission: Submission) => Promise<void>,
  wantsWhole?: (bytes: number, options: Options) => boolean,
): Promise<void> {
  if (!mustSpoolUpload(request) || hasForm(request)) {
    return parseLimit.run(async () => answer(await receive(request, engine, wantsWhole)));
  }

  parseLimit.checkRoom();
  const { upload, whole, ...submission } = await receive(request, engine, (bytes) => bytes <= IN_MEMORY_BYTES);
  try {
    await upload?.spool();
    const isWanted = whole && wantsWhole?.(whole.length, submission.options);
    await parseLimit.run(() => answer({ ...submission, whole: isWanted ? whole : undefined }));
  } finally {
    await upload?.close();
  }
}
