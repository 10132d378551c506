// Each route carries its OpenAPI description: `app.get(url, described({ … }), handler)`. Nothing here validates a
// request. Routes do that with the same parameter tables, and give their own messages.

import type { FailureCode } from '../../failures/failure.js';
import type { JsonSchema } from '../../plan/options/option-types.js';
import type { OptionName } from '../../plan/options/options.js';
import type { Parameters } from '../requests/query.js';

/** A body's shape under each of its media types. */
export type Content = Record<string, JsonSchema>;

export interface ResponseDescription {
  summary: string;
  content?: Content;
  /** What each header says. */
  headers?: Record<string, string>;
}

/** OpenAPI tags, in the order that the docs page shows them. */
export const TOPICS = ['Files', 'Jobs', 'Uploads', 'Checkpoints', 'Loads', 'Service'] as const;

export interface RouteDescription {
  /** The `operationId`: the method's name in a generated client. */
  name: string;
  topic: (typeof TOPICS)[number];
  summary: string;
  /** Which of the options it takes in the query. */
  options?: (name: OptionName) => boolean;
  query?: Parameters;
  headers?: Parameters;
  /** The parameters and headers that must be given. */
  required?: string[];
  body?: Content;
  answers: Record<number, ResponseDescription>;
  /** In addition to those that every route has: access denied, a wrong option or id, and a busy service. */
  failures?: FailureCode[];
  /** Headers that its 4xx answers can have. */
  refusalHeaders?: ResponseDescription['headers'];
}

declare module 'fastify' {
  interface FastifyContextConfig {
    description?: RouteDescription;
  }
}

export function described(description: RouteDescription): { config: { description: RouteDescription } } {
  return { config: { description } };
}

export function json(
  summary: string,
  shape: JsonSchema,
  headers?: ResponseDescription['headers'],
): ResponseDescription {
  return { summary, content: { 'application/json': shape }, headers };
}

/** A key that ends in `?` may be missing. With a title, it becomes a named type in the document. */
export function object(members: Record<string, JsonSchema>, title?: string): JsonSchema {
  const properties = Object.fromEntries(Object.entries(members).map(([key, shape]) => [key.replace(/\?$/, ''), shape]));
  return { title, type: 'object', properties, required: Object.keys(members).filter((key) => !key.endsWith('?')) };
}

/** A JSON body that a route reads with this table. */
export function objectOf(table: Parameters, required: string[]): JsonSchema {
  const members = Object.entries(table).map(([name, { type, summary }]) => [
    required.includes(name) ? name : `${name}?`,
    { ...(type.schema ?? STRING), description: summary },
  ]);
  return object(Object.fromEntries(members));
}

export function listOf(items: JsonSchema): JsonSchema {
  return { type: 'array', items };
}

export function orNull(shape: JsonSchema): JsonSchema {
  return { anyOf: [shape, { type: 'null' }] };
}

export const STRING: JsonSchema = { type: 'string' };
export const BOOLEAN: JsonSchema = { type: 'boolean' };
/** Offsets can exceed 2^32, so generated clients need 64 bits. */
export const INTEGER: JsonSchema = { type: 'integer', format: 'int64' };
export const TIME: JsonSchema = { type: 'string', format: 'date-time' };
export const BYTES: JsonSchema = { type: 'string', format: 'binary' };
