import type { Selectable, SelectQueryBuilder, Updateable } from 'kysely';
import type { RecordOccurrences } from '../../engine/pipeline/record-warnings.js';
import type { SavedCounts } from '../../engine/pipeline/row-counts.js';
import type { FailureCode } from '../../failures/failure.js';
import type { Layout } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import type { Limits } from '../../plan/settings.js';
import type { Database } from './database.js';
import type { JobInputsTable, JobsTable, MarksTable, SegmentStream, SegmentsTable, Tables } from './tables.js';

/** A job's options and name. It keeps the limits that it began with, since they determine its record boundaries. */
export interface JobRequest {
  filename?: string;
  options: Options;
  limits: Limits;
  /** For a resumable upload, its `Upload-Metadata` as sent. */
  uploadMetadata?: string;
}

export interface JobFailure {
  code: FailureCode;
  message: string;
  [detail: string]: unknown;
}

export interface Job extends Omit<JobsTable, 'packing' | 'occurrences' | 'failure'> {
  /** Of the upload. Null until its first bytes have been read. */
  compression: JobsTable['packing'];
  occurrences: Partial<RecordOccurrences>;
  failure?: JobFailure;
  request: JobRequest;
  /** Pinned once the sample is in. */
  layout?: Layout;
}

export type NewJob = Pick<Job, 'id' | 'isAcknowledged' | 'uploadLength' | 'compression' | 'request'> &
  Partial<Pick<Job, 'idempotencyKey' | 'fingerprint'>>;
export type Segment = Omit<SegmentsTable, 'jobId' | 'stream'>;
export type Mark = Omit<MarksTable, 'jobId'>;

type JobRow = Selectable<JobsTable> & Selectable<JobInputsTable>;

/** Far below either database's limit on a statement's values. */
const MARKS_PER_INSERT = 1000;

/** Jobs, their segments and their index. The same queries run on every database. */
export class JobStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  async create({ request, compression, ...job }: NewJob): Promise<void> {
    const now = Date.now();
    const progress = { uploaded: 0, inflated: 0, isInflated: 0, indexed: 0, line: 1, rows: 0, errors: 0 } as const;
    await this.#database.transaction().execute(async (database) => {
      const row = { ...job, ...progress, packing: compression, occurrences: '{}', createdAt: now, touchedAt: now };
      await database.insertInto('jobs').values(row).execute();
      await database
        .insertInto('jobInputs')
        .values({ jobId: job.id, request: JSON.stringify(request) })
        .execute();
    });
  }

  async find(id: string): Promise<Job | undefined> {
    const row = await this.#jobs().where('id', '=', id).executeTakeFirst();
    return row && toJob(row);
  }

  async findByKey(idempotencyKey: string): Promise<Job | undefined> {
    const row = await this.#jobs().where('idempotencyKey', '=', idempotencyKey).executeTakeFirst();
    return row && toJob(row);
  }

  /** Acknowledged jobs, newest first. */
  async list(limit: number, beforeId?: string): Promise<Job[]> {
    const all = this.#jobs().where('isAcknowledged', '=', 1).orderBy('id', 'desc').limit(limit);
    return (await (beforeId === undefined ? all : all.where('id', '<', beforeId)).execute()).map(toJob);
  }

  /** Changes a job if it still has the `expected` values, and says whether it did. */
  update(id: string, change: Updateable<JobsTable>, expected: Partial<JobsTable> = {}): Promise<boolean> {
    return updateJob(this.#database, id, change, expected);
  }

  async setCompression(id: string, compression: Job['compression']): Promise<void> {
    await this.update(id, { packing: compression });
  }

  /** For adding warnings. The boundaries must stay as they were pinned. */
  async replaceLayout(id: string, layout: Layout): Promise<void> {
    await this.#database
      .updateTable('jobInputs')
      .set({ layout: JSON.stringify(layout) })
      .where('jobId', '=', id)
      .execute();
  }

  /** Stores the layout unless one is stored already, and starts the index at its first record. */
  pinLayout(id: string, layout: Layout): Promise<void> {
    return this.#database.transaction().execute(async (database) => {
      // Every transaction locks the job's row first, which rules out deadlocks.
      await updateJob(database, id, { id }, {});
      const { numUpdatedRows } = await database
        .updateTable('jobInputs')
        .set({ layout: JSON.stringify(layout) })
        .where('jobId', '=', id)
        .where('layout', 'is', null)
        .executeTakeFirstOrThrow();
      const { offset: indexed, line } = layout.dataStart;
      if (numUpdatedRows > 0) await updateJob(database, id, { indexed, line }, {});
    });
  }

  /**
   * Appends a segment only if the stream still ends at its start, so only one of two concurrent writers wins. It must
   * also fit the upload's length, which another request may have set meanwhile.
   */
  append(id: string, stream: SegmentStream, segment: Segment): Promise<boolean> {
    const end = segment.start + segment.length;
    return this.#database.transaction().execute(async (database) => {
      const { numUpdatedRows } = await database
        .updateTable('jobs')
        .set({ [stream]: end, touchedAt: Date.now() })
        .where((is) => is.and({ id, [stream]: segment.start }))
        .$if(stream === 'uploaded', (update) =>
          update.where((is) => is('uploadLength', 'is', null).or('uploadLength', '>=', end)),
        )
        .executeTakeFirstOrThrow();
      if (numUpdatedRows === 0n) return false;
      await database
        .insertInto('segments')
        .values({ jobId: id, stream, ...segment })
        .execute();
      return true;
    });
  }

  /** In order, from the one that holds `offset`. */
  segments(id: string, stream: SegmentStream, offset: number, limit: number): Promise<Segment[]> {
    const ofStream = this.#database.selectFrom('segments').where('jobId', '=', id).where('stream', '=', stream);
    const first = ofStream.select('start').where('start', '<=', offset).orderBy('start', 'desc').limit(1);
    return ofStream
      .select(['start', 'length', 'name'])
      .where('start', '>=', first)
      .orderBy('start')
      .limit(limit)
      .execute();
  }

  /** Forgets the segments of every other stream, and gives the names of this one's. */
  async keepOnly(id: string, stream: SegmentStream): Promise<Set<string>> {
    if (stream === 'inflated') {
      await this.#database.deleteFrom('segments').where('jobId', '=', id).where('stream', '!=', stream).execute();
    }
    const kept = await this.#database.selectFrom('segments').select('name').where('jobId', '=', id).execute();
    return new Set(kept.map(({ name }) => name));
  }

  /** Advances the index from `indexed`, unless another worker already has. */
  saveProgress(id: string, indexed: number, counts: SavedCounts, marks: Mark[]): Promise<boolean> {
    const { next, rows, errors, blankRows, repairs, noted } = counts;
    const occurrences = JSON.stringify({ blankRows, repairs, noted });
    return this.#database.transaction().execute(async (database) => {
      const change = { indexed: next.offset, line: next.line, rows, errors, occurrences };
      if (!(await updateJob(database, id, change, { indexed, outcome: null }))) return false;
      for (let first = 0; first < marks.length; first += MARKS_PER_INSERT) {
        const batch = marks.slice(first, first + MARKS_PER_INSERT).map((mark) => ({ jobId: id, ...mark }));
        await database.insertInto('marks').values(batch).execute();
      }
      return true;
    });
  }

  lastMarkUpTo(id: string, offset: number): Promise<Mark | undefined> {
    return this.#database
      .selectFrom('marks')
      .select(['offset', 'line', 'rows', 'errors'])
      .where('jobId', '=', id)
      .where('offset', '<=', offset)
      .orderBy('offset', 'desc')
      .limit(1)
      .executeTakeFirst();
  }

  /** Of acknowledged jobs. */
  async countByState(): Promise<Record<'uploading' | 'indexing' | 'ready' | 'failed', number>> {
    const groups = await this.#database
      .selectFrom('jobs')
      .select((is) => [
        'outcome',
        is.fn.countAll().as('all'),
        is.fn.countAll().filterWhereRef('uploaded', '=', 'uploadLength').as('whole'),
      ])
      .where('isAcknowledged', '=', 1)
      .groupBy('outcome')
      .execute();
    const counts = { uploading: 0, indexing: 0, ready: 0, failed: 0 };
    for (const { outcome, all, whole } of groups) {
      if (outcome) counts[outcome] = Number(all);
      else Object.assign(counts, { uploading: Number(all) - Number(whole), indexing: Number(whole) });
    }
    return counts;
  }

  /** Jobs that are neither ready nor failed. */
  async unfinishedIds(): Promise<string[]> {
    const jobs = await this.#database.selectFrom('jobs').select('id').where('outcome', 'is', null).execute();
    return jobs.map(({ id }) => id);
  }

  /** Jobs whose last byte arrived before the cutoff for their state. A job with a running load does not expire. */
  async expiredIds(before: { unacknowledged: number; uploading: number; uploaded: number }): Promise<string[]> {
    const jobs = await this.#database
      .selectFrom('jobs')
      .select('id')
      .where((is) => {
        const uploaded = is('uploaded', '=', is.ref('uploadLength').$notNull());
        const uploading = is.or([is('uploadLength', 'is', null), is.not(uploaded)]);
        const loads = is.selectFrom('loads').select('jobId').whereRef('jobId', '=', 'jobs.id');
        const isLoading = is.exists(loads.where('loads.outcome', 'is', null));
        return is.or([
          is.and([is('isAcknowledged', '=', 0), is('touchedAt', '<', before.unacknowledged)]),
          is.and([uploading, is('touchedAt', '<', before.uploading)]),
          is.and([uploaded, is('touchedAt', '<', before.uploaded), is.not(isLoading)]),
        ]);
      })
      .execute();
    return jobs.map(({ id }) => id);
  }

  /** Deletes a job, and leaves a tombstone until its blobs are removed. Returns whether it existed. */
  delete(id: string): Promise<boolean> {
    return this.#database.transaction().execute(async (database) => {
      const { numDeletedRows } = await database.deleteFrom('jobs').where('id', '=', id).executeTakeFirstOrThrow();
      if (numDeletedRows > 0) await database.insertInto('deletedJobs').values({ id, deletedAt: Date.now() }).execute();
      return numDeletedRows > 0;
    });
  }

  deleted(): Promise<{ id: string; deletedAt: number }[]> {
    return this.#database.selectFrom('deletedJobs').selectAll().execute();
  }

  async forgetDeleted(id: string): Promise<void> {
    await this.#database.deleteFrom('deletedJobs').where('id', '=', id).execute();
  }

  #jobs(): SelectQueryBuilder<Tables, 'jobs' | 'jobInputs', JobRow> {
    return this.#database.selectFrom('jobs').innerJoin('jobInputs', 'jobId', 'id').selectAll();
  }
}

async function updateJob(
  database: Database,
  id: string,
  change: Updateable<JobsTable>,
  expected: Partial<JobsTable>,
): Promise<boolean> {
  const { numUpdatedRows } = await database
    .updateTable('jobs')
    .set(change)
    .where((is) => is.and({ ...expected, id }))
    .executeTakeFirstOrThrow();
  return numUpdatedRows > 0;
}

function toJob({ jobId: _, packing, occurrences, failure, request, layout, ...job }: JobRow): Job {
  return {
    ...job,
    compression: packing,
    occurrences: JSON.parse(occurrences),
    failure: failure === null ? undefined : JSON.parse(failure),
    request: JSON.parse(request),
    layout: layout === null ? undefined : JSON.parse(layout),
  };
}
