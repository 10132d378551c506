// How a route describes itself: `app.get(url, described({ … }), handler)`. Nothing here checks a request. Routes do
// that with the same tables of parameters, and give their own messages.

import type { FailureCode } from '../../failures/failure.js';
import type { JsonSchema } from '../../plan/options/option-types.js';
import type { OptionName } from '../../plan/options/options.js';
import type { Parameters } from '../requests/query.js';

/** A body's shape under each of its media types. */
export type Content = Record<string, JsonSchema>;

export interface Answer {
  summary: string;
  content?: Content;
  /** What each header says. */
  headers?: Record<string, string>;
}

/** In the order of the page. */
export const TOPICS = ['Files', 'Jobs', 'Uploads', 'Checkpoints', 'Loads', 'Service'] as const;

export interface RouteDescription {
  /** What a generated client calls it. */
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
  answers: Record<number, Answer>;
  /** Beside those that any route can have: of access, of a wrong option or id, and of a busy service. */
  failures?: FailureCode[];
  /** Headers that its 4xx answers can have. */
  refusalHeaders?: Answer['headers'];
}

declare module 'fastify' {
  interface FastifyContextConfig {
    description?: RouteDescription;
  }
}

export function described(description: RouteDescription): { config: { description: RouteDescription } } {
  return { config: { description } };
}

export function json(summary: string, shape: JsonSchema, headers?: Answer['headers']): Answer {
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
/** Offsets pass 2^32, which a generated client must be told. */
export const INTEGER: JsonSchema = { type: 'integer', format: 'int64' };
export const TIME: JsonSchema = { type: 'string', format: 'date-time' };
export const BYTES: JsonSchema = { type: 'string', format: 'binary' };
