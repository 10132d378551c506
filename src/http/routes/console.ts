import { hash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { extname, join } from 'node:path';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { quoted, RowmarkError } from '../../failures/failure.js';
import { described, STRING } from '../openapi/description.js';

/** Only the service's own files run, and with no Trusted Types policy, no script can turn a text into markup. */
const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

/** The built folders whose modules the browser loads as they are. */
const FOLDERS = ['console', 'client'];

const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.svg', 'image/svg+xml'],
]);

const UNCHANGED = { 304: { summary: 'It is still as `If-None-Match` has it.' } };

const GET_PAGE = described({
  name: 'getConsole',
  topic: 'Service',
  summary: 'The console: a page for uploading files and browsing jobs.',
  answers: { 200: { summary: 'The page.', content: { 'text/html': STRING } }, ...UNCHANGED },
});

const GET_FILE = described({
  name: 'getConsoleFile',
  topic: 'Service',
  summary: 'A script, style sheet or image of the console.',
  answers: {
    200: { summary: 'The file.', content: { 'text/javascript': STRING, 'text/css': STRING, 'image/svg+xml': STRING } },
    ...UNCHANGED,
  },
});

interface Asset {
  type: string;
  etag: string;
  bytes: Buffer;
}

export function addConsoleRoutes(app: FastifyInstance): void {
  let assets: Map<string, Asset> | undefined;
  const send = async (reply: FastifyReply, name: string): Promise<FastifyReply> => {
    assets ??= await readAssets();
    const asset = assets.get(name);
    if (!asset) throw new RowmarkError('not_found', `The console has no file ${quoted(name)}. Open /.`);
    const { type, etag, bytes } = asset;
    reply.headers({
      etag,
      'cache-control': 'no-cache',
      'content-security-policy': CONTENT_SECURITY_POLICY,
      'x-content-type-options': 'nosniff',
    });
    return reply.request.headers['if-none-match'] === etag ? reply.code(304).send() : reply.type(type).send(bytes);
  };

  app.get('/', GET_PAGE, (_, reply) => send(reply, 'console/index.html'));
  app.get<{ Params: { folder: string; file: string } }>('/assets/:folder/:file', GET_FILE, ({ params }, reply) =>
    send(reply, `${params.folder}/${params.file}`),
  );
}

/** Requests only look names up in this map, so path traversal is impossible. */
async function readAssets(): Promise<Map<string, Asset>> {
  const built = join(createRequire(import.meta.url).resolve('#package'), '../dist/src');
  const assets = new Map<string, Asset>();
  for (const folder of FOLDERS) {
    for (const file of await readdir(join(built, folder))) {
      const type = TYPES.get(extname(file));
      if (!type) continue;
      const bytes = await readFile(join(built, folder, file));
      assets.set(`${folder}/${file}`, { type, etag: `"${hash('sha256', bytes, 'base64url')}"`, bytes });
    }
  }
  return assets;
}
