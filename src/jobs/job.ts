// Job ids, and what is derived from a job's stored row: its state, its file and its description.

import { randomBytes } from 'node:crypto';
import { type Meta, metaOf } from '../engine/output/meta.js';
import { recordWarnings } from '../engine/pipeline/record-warnings.js';
import { quoted, RowmarkError } from '../failures/failure.js';
import { resolvePlan } from '../plan/plan.js';
import type { Job, JobFailure } from '../storage/sql/job-store.js';
import type { SegmentStream } from '../storage/sql/tables.js';

export type JobState = 'uploading' | 'indexing' | 'ready' | 'failed';

/** A job as clients see it. Until its sample is in, it has no dialect and no columns. */
export interface JobDescription extends Pick<Meta, 'columns' | 'sourceColumns' | 'entries' | 'sheets' | 'warnings'> {
  id: string;
  state: JobState;
  filename: string | null;
  size: number;
  indexed: number;
  rows: number;
  errors: number;
  dialect: Meta['dialect'] | null;
  createdAt: string;
  /** While a resumable upload is unfinished, in the bytes that its client sends. */
  upload?: { offset: number; length: number | null };
  failure?: JobFailure;
}

let lastIdTime = 0;

/** 32 hex digits that sort by time: 13 of a clock that never repeats in this process, and 76 random bits. */
export function newId(): string {
  lastIdTime = Math.max(lastIdTime + 1, Date.now() * 256);
  return lastIdTime.toString(16).padStart(13, '0') + randomBytes(10).toString('hex').slice(1);
}

export function isId(text: string): boolean {
  return /^[0-9a-f]{32}$/.test(text);
}

export function isUploaded(job: Job): boolean {
  return job.uploaded === job.uploadLength;
}

function stateOf(job: Job): JobState {
  return job.outcome ?? (isUploaded(job) ? 'indexing' : 'uploading');
}

/** Which stream is the user's file, how much of it is stored, and whether that is all. */
export function fileOf(job: Job): { stream: SegmentStream; size: number; isWhole: boolean } {
  if (job.compression !== null && job.compression !== 'none')
    return { stream: 'inflated', size: job.inflated, isWhole: job.isInflated === 1 };
  return { stream: 'uploaded', size: job.uploaded, isWhole: job.compression === 'none' && isUploaded(job) };
}

export function describeJob(job: Job): JobDescription {
  const { id, indexed, rows, errors, layout, failure } = job;
  const meta = layout && metaOf(resolvePlan(layout, job.request.options));
  return {
    id,
    state: stateOf(job),
    filename: job.request.filename ?? null,
    size: fileOf(job).size,
    indexed,
    rows,
    errors,
    dialect: meta?.dialect ?? null,
    columns: meta?.columns ?? [],
    sourceColumns: meta?.sourceColumns ?? [],
    entries: meta?.entries,
    sheets: meta?.sheets,
    warnings: meta ? [...meta.warnings, ...recordWarnings(job.occurrences, layout.dialect)] : [],
    createdAt: new Date(job.createdAt).toISOString(),
    upload: isUploaded(job) ? undefined : { offset: job.uploaded, length: job.uploadLength },
    failure,
  };
}

export function noSuchJob(id: string): RowmarkError {
  const message = `There is no job ${quoted(id)}. It may have been deleted, or have expired. GET /v1/jobs lists all jobs.`;
  return new RowmarkError('not_found', message);
}

/** The error for a request that a job cannot serve: `not_ready`, or the job's own failure if it has failed. */
export function notReady(job: Job, cause: string): RowmarkError {
  const progress = { state: stateOf(job), indexed: job.indexed };
  if (job.failure) {
    const { code, message, ...details } = job.failure;
    return new RowmarkError(code, `The job has failed. ${message}`, { ...details, ...progress });
  }
  const wayOut = `Try again shortly, or wait with GET /v1/jobs/${job.id}?wait=60.`;
  return new RowmarkError('not_ready', `${cause} ${wayOut}`, progress);
}
