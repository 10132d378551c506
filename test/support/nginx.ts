// A real nginx for one test. It listens on a unix socket, and keeps all its files in a temporary folder.

import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { type IncomingMessage, type RequestOptions, request } from 'node:http';
import { userInfo } from 'node:os';
import { delimiter, join } from 'node:path';
import { type TestContext, test } from 'vitest';
import { eventually, startProcess, temporaryFolder } from './service.js';

const NGINX = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin']
  .map((folder) => join(folder, 'nginx'))
  .find((path) => existsSync(path));

const MISSING = 'nginx was not found. Install it with: sudo apt-get install nginx-light';

/** Skipped on a machine with no nginx, unless `REQUIRE_NGINX` is set. */
export function testWithNginx(name: string, run: () => Promise<void>) {
  test(name, ({ skip }: TestContext) => {
    if (NGINX) return run();
    if (process.env.REQUIRE_NGINX) throw new Error(MISSING);
    console.warn(`Skipped "${name}". ${MISSING}`);
    skip(MISSING);
  });
}

/** nginx's defaults, but for the size of a body and any `directives`. */
export function startNginx(upstream: string, directives = '') {
  return run(
    (socket) =>
      `server { listen unix:${socket}; client_max_body_size 0; location / { proxy_pass ${upstream}; ${directives} } }`,
  );
}

/** `docker/nginx.conf`, with only its two addresses changed. */
export function startSampleNginx(upstream: string) {
  const sample = readFileSync(new URL('../../docker/nginx.conf', import.meta.url), 'utf8');
  return run((socket) =>
    replaceOnce(replaceOnce(sample, '127.0.0.1:8000', `unix:${socket}`), '127.0.0.1:8080', new URL(upstream).host),
  );
}

function replaceOnce(text: string, address: string, replacement: string) {
  if (text.split(address).length !== 2) throw new Error(`The sample must name ${address} once.`);
  return text.replace(address, replacement);
}

async function run(serverOn: (socket: string) => string) {
  const folder = temporaryFolder();
  const socketPath = join(folder, 'socket');
  const temporaryPaths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`);
  // One process, so that a kill leaves no worker behind.
  const config = `daemon off; master_process off; pid pid; error_log stderr; ${userInfo().uid === 0 ? 'user root;' : ''}
    events {}
    http { access_log off; ${temporaryPaths.join(' ')}\n${serverOn(socketPath)} }`;
  writeFileSync(join(folder, 'nginx.conf'), config);
  const { output } = startProcess(NGINX ?? 'nginx', ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr']);
  await eventually(() => {
    // It writes this file once it listens.
    if (!existsSync(join(folder, 'pid'))) throw new Error(`nginx is not listening. ${output.stderr}`);
  });
  return {
    socketPath,
    /** Resolves as the response begins. */
    send: (path: string, options: RequestOptions = {}, body?: Buffer | string) =>
      new Promise<IncomingMessage>((resolve, reject) => {
        const method = body === undefined ? 'GET' : 'POST';
        request({ socketPath, path, method, agent: false, ...options }, resolve)
          .on('error', reject)
          .end(body);
      }),
  };
}
