// The stored format, as it stands after every migration. Times are Unix milliseconds, and flags 0 or 1. Whatever a
// user wrote is kept as JSON, which has no NUL for a database to refuse or to cut at.

export type Flag = 0 | 1;

/** `uploaded` is what the client sent. If that is compressed, `inflated` is the text in it. */
export type SegmentStream = 'uploaded' | 'inflated';

/** A job's mutable state. Each update is conditional on the value that it replaces. */
export interface JobsTable {
  id: string;
  /** 0 while the request that sends the whole file is unanswered. No client knows of the job until then. */
  isAcknowledged: Flag;
  idempotencyKey: string | null;
  /** With an idempotency key, identifies the request, so that a retry can be told from a reuse of the key. */
  fingerprint: string | null;
  createdAt: number;
  /** When bytes last arrived. */
  touchedAt: number;
  uploadLength: number | null;
  uploaded: number;
  /** `Job.compression`: `none`, `zip` or a compression's name. Null until its first bytes have been read. */
  packing: string | null;
  inflated: number;
  isInflated: Flag;
  indexed: number;
  line: number;
  rows: number;
  errors: number;
  /** JSON: the counts behind the warnings about records. */
  occurrences: string;
  outcome: 'ready' | 'failed' | null;
  failure: string | null;
}

/** Written once. It can be large, so it is kept apart from the row that is updated. */
export interface JobInputsTable {
  jobId: string;
  request: string;
  layout: string | null;
}

export interface SegmentsTable {
  jobId: string;
  stream: SegmentStream;
  start: number;
  length: number;
  /** The blob's name within the job. */
  name: string;
}

/** The sparse index: a boundary, and the counts before it. */
export interface MarksTable {
  jobId: string;
  offset: number;
  line: number;
  rows: number;
  errors: number;
}

export interface CheckpointsTable {
  jobId: string;
  consumer: string;
  offset: number;
  updatedAt: number;
}

/**
 * Tombstones: deleted jobs whose blobs may still exist. The sweep removes only these, so losing the database cannot
 * empty the bucket.
 */
export interface DeletedJobsTable {
  id: string;
  deletedAt: number;
}

/** A load's request, and a copy of its counts. The bookkeeping in its target is the source of truth. */
export interface LoadsTable {
  id: string;
  /** Null once the job is deleted, until what the load keeps in its target has been removed too. */
  jobId: string | null;
  /** A target's name, never its URL. */
  target: string;
  request: string;
  createdAt: number;
  rows: number;
  rejected: number;
  bytes: number;
  outcome: 'done' | 'failed' | null;
  /** JSON: why it failed, or without an outcome, why it is waiting. */
  failure: string | null;
  /** JSON: its warnings and further counts. Null until it has begun, and for one that ended under format 2. */
  report: string | null;
}

export interface Tables {
  jobs: JobsTable;
  jobInputs: JobInputsTable;
  segments: SegmentsTable;
  marks: MarksTable;
  checkpoints: CheckpointsTable;
  deletedJobs: DeletedJobsTable;
  loads: LoadsTable;
}
