import type { IncomingHttpHeaders } from 'node:http';
import { buildApp } from 'fauxqs';
import { onTestFinished, vi } from 'vitest';
import { startLink } from './link.js';
import { temporaryFolder } from './service.js';

const BUCKET = 'imports';
export const SECRET_KEY = 'dummy-secret-key';

type Rule = (request: { method: string; headers: IncomingHttpHeaders }) => [status: number, code: string] | false;

/**
 * An S3 server on loopback with one bucket, behind a link that a test can break. Until the test ends, the AWS variables
 * of this process and its children name that server and dummy keys, and nothing of the machine's own.
 */
export async function startBucket() {
  const server = buildApp({ logger: false });
  const requests: { method: string; url: string; range?: string }[] = [];
  // The emulator has no policies and no Object Lock, so a test states a rule of its own.
  let rule: Rule | undefined;
  server.addHook('onRequest', async (request, reply) => {
    const [status, code] = rule?.(request) || [];
    if (!status) return;
    const body = `<Error><Code>${code}</Code><Message>Said of arn:aws:iam::1:user/rowmark</Message></Error>`;
    return reply.code(status).type('application/xml').send(body);
  });
  const refuse = (next: Rule | undefined) => {
    rule = next;
  };
  const direct = await server.listen({ host: '127.0.0.1', port: 0 });
  onTestFinished(() => server.close());
  await fetch(`${direct}/${BUCKET}`, { method: 'PUT' });
  server.server.on('request', ({ method, url, headers }) => requests.push({ method, url, range: headers.range }));
  const link = await startLink(direct);

  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  const noFile = `${temporaryFolder()}/none`;
  const variables = {
    AWS_ENDPOINT_URL_S3: link.url,
    AWS_ACCESS_KEY_ID: 'dummy',
    AWS_SECRET_ACCESS_KEY: SECRET_KEY,
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: noFile,
    AWS_SHARED_CREDENTIALS_FILE: noFile,
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());

  /** Up to a thousand, as the server itself lists them. */
  async function objects() {
    const listing = await (await fetch(`${direct}/${BUCKET}?list-type=2`)).text();
    const found = listing.matchAll(/<Key>(.*?)<\/Key>.*?<Size>(\d+)<\/Size>/gs);
    return Array.from(found, ([, key, size]) => ({ key, size: Number(size) }));
  }
  const download = async (key: string) => Buffer.from(await (await fetch(`${direct}/${BUCKET}/${key}`)).arrayBuffer());

  return { name: BUCKET, url: `s3://${BUCKET}/rowmark`, link, requests, objects, download, refuse };
}
