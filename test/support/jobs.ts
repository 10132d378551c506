import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { openRequest } from './raw-client.js';
import { readRowStream } from './service.js';

/** Stores a file, and gives its job's URL once that is ready or failed. */
export async function createJob(url: string, body, query = '') {
  const response = await fetch(`${url}/v1/jobs?${query}`, { method: 'POST', body });
  expect(response.status, await response.text()).toBe(201);
  const jobUrl = `${url}${response.headers.get('location')}`;
  await getJson(`${jobUrl}?wait=30`);
  return jobUrl;
}

export const getJson = async (url: string) => (await fetch(url)).json();

export const getText = async (url: string) => (await fetch(url)).text();

export const putCheckpoint = (jobUrl: string, consumer: string, move) =>
  fetch(`${jobUrl}/checkpoints/${encodeURIComponent(consumer)}`, { method: 'PUT', body: JSON.stringify(move) });

export const getRows = async (jobUrl: string, query = '') => readRowStream(await getText(`${jobUrl}/rows?${query}`));

export const idOf = (url: string) => url.slice(url.lastIndexOf('/') + 1);

/** A refusal's body, which has its status too. */
export async function problemOf(request: Promise<Response>) {
  const response = await request;
  expect(response.headers.get('content-type')).toBe('application/problem+json');
  return response.json();
}

export const TUS = { 'tus-resumable': '1.0.0' };
export const PIECE = { ...TUS, 'content-type': 'application/offset+octet-stream' };

export const metadataOf = (values) =>
  Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(
      ([key, value]) =>
        `${key} ${Buffer.from(Array.isArray(value) ? JSON.stringify(value) : String(value)).toString('base64')}`,
    )
    .join(',');

/** A tus upload, driven by hand. Without a length, that is deferred. */
export async function beginUpload(url: string, length?: number, metadata = {}) {
  const size = length === undefined ? { 'upload-defer-length': 1 } : { 'upload-length': length };
  const headers = { ...TUS, ...size, 'upload-metadata': metadataOf(metadata) };
  const response = await fetch(`${url}/v1/uploads`, { method: 'POST', headers });
  expect(response.status, await response.text()).toBe(201);
  return uploadAt(url, idOf(response.headers.get('location')));
}

export function uploadAt(url: string, id: string) {
  const uploadUrl = `${url}/v1/uploads/${id}`;
  const jobUrl = `${url}/v1/jobs/${id}`;
  const head = () => fetch(uploadUrl, { method: 'HEAD', headers: TUS });
  const patch = (offset: number, body, headers = {}) =>
    fetch(uploadUrl, { method: 'PATCH', headers: { ...PIECE, 'upload-offset': offset, ...headers }, body });
  return {
    id,
    uploadUrl,
    jobUrl,
    head,
    patch,
    offset: async () => Number((await head()).headers.get('upload-offset')),
    ended: () => getJson(`${jobUrl}?wait=30`),
    /** Sends a piece that must be taken. */
    async send(offset: number, body, headers = {}) {
      const response = await patch(offset, body, headers);
      expect(response.status, await response.text()).toBe(204);
      expect(Number(response.headers.get('upload-offset'))).toBe(offset + Buffer.byteLength(body));
    },
    /** Begins a piece of `length` bytes on a bare socket. */
    openPiece: (offset: number, length: number) =>
      openRequest(url, `/v1/uploads/${id}`, {
        ...PIECE,
        'x-http-method-override': 'PATCH',
        'upload-offset': offset,
        'content-length': length,
        connection: 'close',
      }),
  };
}

/** No blob, and no row in any table of jobs. */
export async function expectNothingStored({ storage }, dataDir: string) {
  expect(readdirSync(join(dataDir, 'blobs'))).toEqual([]);
  for (const table of ['jobs', 'jobInputs', 'segments', 'marks', 'checkpoints']) {
    expect(await storage.database.selectFrom(table).selectAll().execute(), table).toEqual([]);
  }
}
