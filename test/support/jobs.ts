import { expect } from 'vitest';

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
