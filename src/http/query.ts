import type { FastifyRequest } from 'fastify';

/** The query's pairs in order, repeats included. */
export function queryOf({ url }: FastifyRequest): [string, string][] {
  const mark = url.indexOf('?');
  return mark === -1 ? [] : [...new URLSearchParams(url.slice(mark + 1))];
}
