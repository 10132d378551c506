// Indexes a job as far as its stored bytes allow. Every step is saved by a conditional update, so a pass is idempotent:
// it can be killed at any moment, or run twice at once.

import { type ByteSource, peek, prepend, skip } from '../engine/input/source.js';
import { PACKING_BYTES, packingOf, readUnpackedSample, withLateWarnings } from '../engine/input/unpack.js';
import { cancelled } from '../failures/cancelled.js';
import { FAILURE_STATUS, RowmarkError } from '../failures/failure.js';
import type { Layout } from '../plan/layout.js';
import { inFormat } from '../plan/output.js';
import { resolvePlan } from '../plan/plan.js';
import type { Job, Mark } from '../storage/sql/job-store.js';
import { getJob, type JobContext } from './context.js';
import { fileOf, isUploaded, notReady } from './job.js';
import { resumeAt } from './reading.js';

/** Bounds the work that a crash loses, and sets how often clients see progress. */
const SAVE_EVERY_MS = 200;

/** Not failures: the job was deleted, more bytes are needed, or another pass is ahead of this one. */
const EXPECTED_STOPS = ['not_found', 'not_ready', 'offset_mismatch', 'cancelled'];

/** An error in the file fails the job. Any other is thrown, and the next pass resumes from what was saved. */
export async function indexJob(context: JobContext, id: string, stopping: AbortSignal): Promise<void> {
  try {
    for (let job = await getJob(context, id); job.outcome === null; job = await getJob(context, id)) {
      if (job.compression === null) await detectCompression(context, job);
      else if (job.compression !== 'none' && !job.isInflated) await unpack(context, job, stopping);
      else if (!job.layout) await pinLayout(context, job);
      else return await index(context, job, job.layout, stopping);
    }
  } catch (error) {
    if (!(error instanceof RowmarkError) || FAILURE_STATUS[error.code] >= 500) throw error;
    if (EXPECTED_STOPS.includes(error.code)) return;
    const failure = JSON.stringify({ code: error.code, message: error.message, ...error.details });
    await context.store.update(id, { outcome: 'failed', failure }, { outcome: null });
  } finally {
    context.changes.announce(id);
  }
}

/** Runs `work` on a stream's stored bytes. If more are to come, reading past them throws `not_ready`. */
async function withStoredBytes<Result>(
  { segments }: JobContext,
  job: Job,
  { stream, size, isWhole }: ReturnType<typeof fileOf>,
  work: (source: ByteSource) => Promise<Result>,
): Promise<Result> {
  const stored = segments.read(job.id, stream, 0, size);
  const unfinished: ByteSource = {
    ended: false,
    read: (into) => (stored.ended ? Promise.reject(notReady(job, 'More bytes are to come.')) : stored.read(into)),
    close: () => stored.close(),
  };
  try {
    return await work(isWhole ? stored : unfinished);
  } finally {
    await stored.close();
  }
}

function uploadOf(job: Job): ReturnType<typeof fileOf> {
  return { stream: 'uploaded', size: job.uploaded, isWhole: isUploaded(job) };
}

async function detectCompression(context: JobContext, job: Job): Promise<void> {
  const { head } = await withStoredBytes(context, job, uploadOf(job), (source) => peek(source, PACKING_BYTES));
  await context.store.setCompression(job.id, packingOf(head) ?? 'none');
}

/**
 * Stores the upload's text, and pins its layout. A compressed stream has no place to resume from, so this starts over,
 * but stores only what an earlier pass has not.
 */
async function unpack(context: JobContext, job: Job, stopping: AbortSignal): Promise<void> {
  if (!isUploaded(job)) throw notReady(job, 'A compressed upload is unpacked once it is complete.');
  const { engine, store, segments, changes } = context;
  const { options, limits } = job.request;
  await withStoredBytes(context, job, uploadOf(job), async (stored) => {
    let source = stored;
    const stop = (): void => void source.close();
    stopping.addEventListener('abort', stop);
    try {
      const text = await engine.unpack(stored, options);
      source = text.source;
      if (stopping.aborted) throw cancelled();
      const { layout, bytes } = await readUnpackedSample(text, options, limits, engine.preparer);
      resolvePlan(layout, options);
      const whole = prepend(bytes, source);
      await skip(whole, job.inflated);
      await segments.append(job.id, 'inflated', job.inflated, whole, () => changes.announce(job.id));
      await store.pinLayout(job.id, withLateWarnings(layout, text));
    } finally {
      stopping.removeEventListener('abort', stop);
      await source.close();
    }
  });
  await store.update(job.id, { isInflated: 1 });
}

async function pinLayout(context: JobContext, job: Job): Promise<void> {
  const { options, limits } = job.request;
  const { layout } = await withStoredBytes(context, job, fileOf(job), (source) =>
    readUnpackedSample({ source }, options, limits, context.engine.preparer),
  );
  // Fails the job if its options do not fit its columns.
  resolvePlan(layout, options);
  await context.store.pinLayout(job.id, layout);
}

async function index(context: JobContext, job: Job, layout: Layout, stopping: AbortSignal): Promise<void> {
  const { store, segments, changes, engine } = context;
  const { options } = job.request;
  const onError = options.onError === 'fail' ? 'fail' : 'skip';
  const plan = resolvePlan(layout, { ...inFormat(options, 'report'), bare: false, onError, from: job.indexed });
  const parse = await resumeAt(context, job, { offset: job.indexed, line: job.line }, plan);
  const rowCounts = Object.assign(parse.rowCounts, { rows: job.rows, errors: job.errors }, job.occurrences);

  let saved = { offset: job.indexed, time: Date.now() };
  const marks: Mark[] = [];
  const save = async (): Promise<void> => {
    if (rowCounts.next.offset === saved.offset) return;
    if (!(await store.saveProgress(job.id, saved.offset, rowCounts, marks.splice(0)))) throw cancelled();
    saved = { offset: rowCounts.next.offset, time: Date.now() };
    changes.announce(job.id);
  };

  // One mark per chunk of the usual size, even if the file arrives in small pieces.
  const markBytes = engine.settings.chunkBytes / 2;
  let reached = job.indexed;
  try {
    for await (const _ of parse.pieces()) {
      const { next, rows, errors } = rowCounts;
      if (Math.floor(next.offset / markBytes) > Math.floor(reached / markBytes)) marks.push({ ...next, rows, errors });
      reached = next.offset;
      if (stopping.aborted) return;
      if (Date.now() - saved.time >= SAVE_EVERY_MS) await save();
    }
  } finally {
    await parse.close();
    await save();
  }

  if (!rowCounts.done) return;
  await segments.keepOnly(job.id, fileOf(job).stream);
  await store.update(job.id, { outcome: 'ready' }, { outcome: null });
}
