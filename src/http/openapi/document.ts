// Turns the routes' descriptions into OpenAPI 3.1.

import { createRequire } from 'node:module';
import { FAILURE_STATUS, type FailureCode } from '../../failures/failure.js';
import type { JsonSchema } from '../../plan/options/option-types.js';
import { OPTION_NAMES, OPTIONS, type OptionName } from '../../plan/options/options.js';
import { needsToken } from '../guards/access.js';
import type { Parameters } from '../requests/query.js';
import { type Content, type ResponseDescription, type RouteDescription, STRING, TOPICS } from './description.js';
import { PROBLEM, shapeOfOption } from './shapes.js';

export interface Route {
  method: string;
  /** As the router has it: `/v1/jobs/:id`. */
  url: string;
  description?: RouteDescription;
}

const PATH_PARAMETER = /:(\w+)/g;

const PATH_PARAMETERS: Record<string, string> = {
  id: "The job's id, which is also its upload's.",
  consumer: 'A name that the reader chooses.',
  load: "The load's id.",
};

const FAILURES_OF_ANY_ROUTE: FailureCode[] = [
  'bad_request',
  'forbidden',
  'headers_too_large',
  'internal',
  'busy',
  'storage_unavailable',
  'storage_unusable',
];

const FAILURE_HEADERS: Record<string, ResponseDescription['headers']> = {
  401: { 'WWW-Authenticate': 'Asks for a bearer token.' },
  503: { 'Retry-After': 'Seconds to wait before trying again.' },
};

export function describeApi(routes: Route[], hasToken: boolean): object {
  const { version, description }: Record<string, string> = createRequire(import.meta.url)('#package');
  const paths: Record<string, Record<string, object>> = {};
  for (const { method, url, description } of routes) {
    if (!description) continue;
    const path = url.replace(PATH_PARAMETER, '{$1}');
    const mirrorsGet = method === 'HEAD' && routes.some((other) => other.method === 'GET' && other.url === url);
    const operation = describeOperation(method, url, mirrorsGet ? asHead(description) : description, hasToken);
    paths[path] = { ...paths[path], [method.toLowerCase()]: operation };
  }

  const schemas: Record<string, unknown> = {};
  return {
    openapi: '3.1.0',
    info: { title: 'Rowmark', version, description },
    // Relative to the document, so that it works behind a proxy.
    servers: [{ url: '.' }],
    tags: TOPICS.map((name) => ({ name })),
    paths: referToNamedShapes(paths, schemas),
    components: {
      schemas,
      parameters: mapValues(OPTIONS, (_, name) => describeOption(name as OptionName)),
      securitySchemes: { token: { type: 'http', scheme: 'bearer', description: "The service's `ROWMARK_TOKEN`." } },
    },
  };
}

function asHead(description: RouteDescription): RouteDescription {
  const answers = mapValues(description.answers, (answer) => ({ ...answer, content: undefined }));
  return { ...description, name: `${description.name}Head`, summary: 'The headers of the same GET.', answers };
}

function describeOperation(method: string, url: string, description: RouteDescription, hasToken: boolean): object {
  const { name, topic, summary, options, query, headers, required = [], body, answers, failures = [] } = description;
  const inPath = [...url.matchAll(PATH_PARAMETER)].map(([, name = '']) => name);
  const isGuarded = needsToken(method, url);
  const codes = [...FAILURES_OF_ANY_ROUTE, ...failures];
  if (inPath.length > 0 && method !== 'OPTIONS') codes.push('not_found');
  if (isGuarded) codes.push('unauthorized', 'unknown_option', 'invalid_option');

  return {
    operationId: name,
    tags: [topic],
    summary: summary.replaceAll('`', ''),
    // An empty security requirement makes the token optional.
    security: isGuarded ? [{ token: [] }, ...(hasToken ? [] : [{}])] : [],
    parameters: [
      ...inPath.map((name) => ({
        name,
        in: 'path',
        required: true,
        description: PATH_PARAMETERS[name],
        schema: STRING,
      })),
      ...describeParameters('header', headers, required),
      ...describeParameters('query', query, required),
      ...OPTION_NAMES.filter((name) => options?.(name)).map((name) => ({ $ref: `#/components/parameters/${name}` })),
    ],
    requestBody: body && { content: describeContent(body) },
    responses: mapValues(
      { ...answers, ...failureResponses(codes, method !== 'HEAD', description.refusalHeaders) },
      describeResponse,
    ),
  };
}

function describeParameters(place: string, table: Parameters | undefined, required: string[]): object[] {
  return Object.entries(table ?? {}).map(([name, { type, summary }]) => ({
    name,
    in: place,
    required: required.includes(name),
    description: `${summary} Takes ${type.expects}.`,
    schema: type.schema ?? STRING,
  }));
}

function describeOption(name: OptionName): object {
  const { type, summary, defaultText } = OPTIONS[name];
  const description = `${summary} Takes ${type.expects}. Default: ${defaultText}.`;
  return { name, in: 'query', description, schema: shapeOfOption(name) };
}

function failureResponses(
  codes: FailureCode[],
  hasBody: boolean,
  refusalHeaders: ResponseDescription['headers'],
): Record<string, ResponseDescription> {
  const answers: Record<string, ResponseDescription> = {};
  for (const status of new Set(codes.map((code) => FAILURE_STATUS[code]))) {
    const listed = [...new Set(codes)].filter((code) => FAILURE_STATUS[code] === status).map((code) => `\`${code}\``);
    const content = hasBody ? { 'application/problem+json': PROBLEM } : undefined;
    const headers = FAILURE_HEADERS[status] ?? (status < 500 ? refusalHeaders : undefined);
    answers[status] = { summary: listed.join(', '), content, headers };
  }
  return answers;
}

function describeResponse({ summary, content, headers }: ResponseDescription): object {
  return {
    description: summary,
    headers: headers && mapValues(headers, (description) => ({ description, schema: STRING })),
    content: content && describeContent(content),
  };
}

function describeContent(content: Content): object {
  return mapValues(content, (schema) => ({ schema }));
}

/** Moves each shape that has a title into `named`, and leaves a reference in its place. */
function referToNamedShapes(value: unknown, named: Record<string, unknown>): unknown {
  if (Array.isArray(value)) return value.map((item) => referToNamedShapes(item, named));
  if (typeof value !== 'object' || value === null) return value;
  const copy = mapValues(value as JsonSchema, (member) => referToNamedShapes(member, named));
  if (typeof copy.title !== 'string') return copy;
  named[copy.title] = copy;
  return { $ref: `#/components/schemas/${copy.title}` };
}

function mapValues<From, To>(record: Record<string, From>, map: (value: From, key: string) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));
}
