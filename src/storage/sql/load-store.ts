import type { Warning } from '../../plan/layout.js';
import type { Database } from './database.js';
import type { JobFailure } from './job-store.js';
import type { LoadsTable } from './tables.js';

export interface StoredLoad<Request> extends Omit<LoadsTable, 'request' | 'failure' | 'report'> {
  request: Request;
  failure?: JobFailure;
  report?: { stored?: number; skipped?: number; warnings: Warning[] };
}

export type LoadChange = Partial<
  Pick<StoredLoad<never>, 'rows' | 'rejected' | 'bytes' | 'outcome' | 'failure' | 'report'>
>;

/** The loads of jobs. `Request` is kept as JSON. */
export class LoadStore<Request> {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  /** Does nothing if there is one of this id. */
  async create(id: string, jobId: string, target: string, request: Request): Promise<void> {
    const counts = { rows: 0, rejected: 0, bytes: 0 };
    await this.#database
      .insertInto('loads')
      .values({ id, jobId, target, request: JSON.stringify(request), createdAt: Date.now(), ...counts })
      .onConflict((conflict) => conflict.column('id').doNothing())
      .execute();
  }

  async find(id: string): Promise<StoredLoad<Request> | undefined> {
    const row = await this.#database.selectFrom('loads').selectAll().where('id', '=', id).executeTakeFirst();
    return row && toLoad(row);
  }

  /** Newest first. */
  async ofJob(jobId: string): Promise<StoredLoad<Request>[]> {
    const ofJob = this.#database.selectFrom('loads').selectAll().where('jobId', '=', jobId);
    return (await ofJob.orderBy('createdAt', 'desc').orderBy('id', 'desc').execute()).map(toLoad<Request>);
  }

  /** Loads with work to do, of one job or of all: those whose job is ready, has failed or was deleted. */
  async dueIds(jobId?: string): Promise<string[]> {
    const due = this.#database
      .selectFrom('loads')
      .leftJoin('jobs', 'jobs.id', 'loads.jobId')
      .select('loads.id')
      .where((is) => is('jobId', 'is', null).or(is('loads.outcome', 'is', null).and('jobs.outcome', 'is not', null)));
    return (await (jobId === undefined ? due : due.where('jobId', '=', jobId)).execute()).map(({ id }) => id);
  }

  /** Changes a load that is running and still has its job. No `failure` clears the last one. */
  async update(id: string, { failure, report, ...change }: LoadChange): Promise<void> {
    await this.#database
      .updateTable('loads')
      .set({ ...change, failure: failure ? JSON.stringify(failure) : null, report: report && JSON.stringify(report) })
      .where((is) => is.and({ id, outcome: null }))
      .where('jobId', 'is not', null)
      .execute();
  }

  /** Makes a load that has failed run again. */
  async reopen(id: string, request: Request): Promise<void> {
    await this.#database
      .updateTable('loads')
      .set({ request: JSON.stringify(request), outcome: null, failure: null })
      .where((is) => is.and({ id, outcome: 'failed' }))
      .execute();
  }

  async delete(id: string): Promise<void> {
    await this.#database.deleteFrom('loads').where('id', '=', id).execute();
  }
}

function toLoad<Request>({ request, failure, report, ...load }: LoadsTable): StoredLoad<Request> {
  const parse = (json: string | null) => (json === null ? undefined : JSON.parse(json));
  return { ...load, request: JSON.parse(request), failure: parse(failure), report: parse(report) };
}
