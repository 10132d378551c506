import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import type { FastifyInstance } from 'fastify';
import { quoted, RowmarkError } from '../../failures/failure.js';
import { described, json, STRING } from '../openapi/description.js';
import { describeApi, type Route } from '../openapi/document.js';

/** Every address is relative, so that the page also works under a proxy's prefix. */
const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Rowmark API</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<div id="api"></div>
<script src="docs/swagger-ui-bundle.js"></script>
<script src="docs/start.js"></script>
</html>
`;

/** Swagger UI would take NDJSON for one JSON value, and put an error above every row stream. */
const START = `const responseBody = (Body, { React }) => (props) =>
  React.createElement(Body, /ndjson/.test(props.contentType) ? { ...props, contentType: 'text/plain' } : props);
const plugins = [() => ({ wrapComponents: { responseBody } })];
SwaggerUIBundle({ url: 'openapi.json', dom_id: '#api', deepLinking: true, plugins });
`;

const CONTENT_SECURITY_POLICY =
  "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

const SCRIPT = 'text/javascript; charset=utf-8';
const LIBRARY_FILES = new Map([
  ['swagger-ui.css', 'text/css; charset=utf-8'],
  ['swagger-ui-bundle.js', SCRIPT],
]);

const GET_DOCUMENT = described({
  name: 'getOpenApi',
  topic: 'Service',
  summary: 'This description of the API.',
  answers: { 200: json('An OpenAPI 3.1 document.', { type: 'object' }) },
});

const GET_PAGE = described({
  name: 'getDocs',
  topic: 'Service',
  summary: 'A page for reading this description, and for trying the routes.',
  answers: {
    200: { summary: 'The page.', content: { 'text/html': STRING } },
    308: { summary: 'The path has a slash at its end.', headers: { Location: 'The path without it.' } },
  },
});

const GET_FILE = described({
  name: 'getDocsFile',
  topic: 'Service',
  summary: 'A script or style sheet of that page.',
  answers: { 200: { summary: 'The file.', content: { 'text/javascript': STRING, 'text/css': STRING } } },
});

/** The list grows as routes are added. */
export function watchRoutes(app: FastifyInstance): Route[] {
  const routes: Route[] = [];
  app.addHook('onRoute', ({ method, url, config }) => {
    for (const each of [method].flat()) routes.push({ method: each, url, description: config?.description });
  });
  return routes;
}

export function addOpenApiRoutes(app: FastifyInstance, routes: Route[], hasToken: boolean): void {
  let document: string | undefined;
  app.get('/openapi.json', GET_DOCUMENT, (_, reply) => {
    document ??= JSON.stringify(describeApi(routes, hasToken));
    return reply.type('application/json').send(document);
  });

  app.get('/docs', GET_PAGE, ({ url }, reply) => {
    if (/^[^?]*\/(\?|$)/.test(url)) return reply.redirect('../docs', 308);
    return reply.type('text/html; charset=utf-8').header('content-security-policy', CONTENT_SECURITY_POLICY).send(PAGE);
  });

  app.get<{ Params: { file: string } }>('/docs/:file', GET_FILE, ({ params: { file } }, reply) => {
    if (file === 'start.js') return reply.type(SCRIPT).send(START);
    const type = LIBRARY_FILES.get(file);
    if (!type) throw new RowmarkError('not_found', `The page has no file ${quoted(file)}. Open /docs.`);
    return reply.type(type).send(createReadStream(createRequire(import.meta.url).resolve(`swagger-ui-dist/${file}`)));
  });
}
