import { expect } from 'vitest';
import { createJob, getJson, getText } from './jobs.js';
import { createDatabase } from './postgres.js';
import { eventually, readJsonLines, startService } from './service.js';

type Query = Awaited<ReturnType<typeof createDatabase>>['query'];

/** Batches of 1 KiB, so that a small file has many. */
export const SMALL_CHUNK_BYTES = 64;

export const postLoad = (jobUrl: string, body, headers = {}) =>
  fetch(`${jobUrl}/loads`, { method: 'POST', headers, body: JSON.stringify({ target: 'main', table: 't', ...body }) });

/** Gives the load's URL. */
export async function beginLoad(jobUrl: string, body = {}) {
  const response = await postLoad(jobUrl, body);
  expect(response.status, await response.text()).toBe(202);
  return new URL(response.headers.get('location'), jobUrl).href;
}

/** A load once it has ended, with its rejected records as `errors`. */
export async function endOf(loadUrl: string) {
  const load = await getJson(`${loadUrl}?wait=40`);
  return { ...load, errors: readJsonLines(await getText(`${loadUrl}/errors`)) };
}

/** A service whose target `main` is a new database with `setUp` run in it. */
export async function startLoading(setUp = '', settings = {}) {
  const database = await createDatabase();
  await database.query(setUp);
  const service = await startService({ targets: new Map([['main', database.url]]), ...settings });
  return {
    ...service,
    database,
    query: database.query,
    load: async (file, body = {}, options = 'header=true&delimiter=,') =>
      endOf(await beginLoad(await createJob(service.url, file, options), body)),
  };
}

/** A service with small batches and a job of `FLAWED_NOTES`. Its target has their table, behind what `startRoute` starts. */
export async function startBehind<Route extends { url: string }>(startRoute: (url: string) => Promise<Route>) {
  const { url, query, password } = await createDatabase();
  await query(NOTES_TABLE);
  const route = await startRoute(url);
  const service = await startService({ chunkBytes: SMALL_CHUNK_BYTES, targets: new Map([['main', route.url]]) });
  return { route, query, password, job: await createJob(service.url, FLAWED_NOTES) };
}

/** `id,note`, with the ids from 1. Each note has a line end, which PostgreSQL counts in its own way. */
export function notesFile(rows: number, idOf: (id: number) => unknown = (id) => id) {
  return `id,note\n${Array.from({ length: rows }, (_, index) => `${idOf(index + 1)},"é\n${index + 1}"\n`).join('')}`;
}

export const NOTE_COUNT = 600;

/** The notes, with a row that PostgreSQL refuses before the hundredth and before the five hundredth. */
export const FLAWED_NOTES = notesFile(NOTE_COUNT).replace(/^[15]00,/gm, 'x,refused\n$&');

/** It has no key, so nothing but the loader prevents duplicate rows. */
export const NOTES_TABLE = 'create table t (id integer, note text)';

export async function expectEachNoteOnce(query: Query, rows: number) {
  const counts = `count(*)::int as all, count(distinct id) filter (where note = e'é\\n' || id)::int as right`;
  expect(await query(`select ${counts}, max(id) from t`)).toEqual([{ all: rows, right: rows, max: rows }]);
}

/** Holds every insert of the row `id` into `t`, in the middle of its batch, until the gate is opened. */
export async function closeGate(query: Query, id: number) {
  await query(`
    create function gate() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock_shared(1); return new; end';
    create trigger gate before insert on t for each row when (new.id = ${id}) execute function gate();
    select pg_advisory_lock(1)`);
  const waiting = `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock' and application_name = 'rowmark load'`;
  return {
    /** Until this many sessions wait, at the gate or behind the one that is. */
    reached: (sessions = 1) => eventually(async () => expect(await query(waiting)).toHaveLength(sessions)),
    open: () => query('select pg_advisory_unlock(1)'),
  };
}

export const countRows = async (query: Query, table = 't') =>
  (await query(`select count(*)::int from ${table}`))[0].count;
