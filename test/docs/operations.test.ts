// What docs/operations.md and the Dockerfile say about starting the service, run on loopback and a free port.

import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { expect, test } from 'vitest';
import { codeBlocksOf } from '../support/page-examples.js';
import { eventually, MAIN, startProcess, temporaryFolder } from '../support/service.js';

async function settingsOnFreePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return { ...process.env, ROWMARK_PORT: String(port), ROWMARK_DATA_DIR: temporaryFolder(), no_proxy: '*' };
}

test('the example with a token gets its answer, though the service takes a moment to start', async () => {
  const env = await settingsOnFreePort();
  const { code } = codeBlocksOf('docs/operations.md', `http://127.0.0.1:${env.ROWMARK_PORT}`).find(({ code }) =>
    code.includes('rowmark serve'),
  );
  const rowmark = `rowmark() { exec "${process.execPath}" "${MAIN}" "$@" >/dev/null; }`;
  const script = `${rowmark}\n${code.replace('0.0.0.0', '127.0.0.1')}kill $!; wait $!`;
  const { exited, output } = startProcess('bash', ['-c', script], { env });
  expect([await exited, output.stdout]).toEqual([0, '{"jobs":[],"next":null}']);
});

test("the image's command serves until SIGTERM, and its health check tells whether it does", async () => {
  const env = { ...(await settingsOnFreePort()), ROWMARK_TOKEN: 'secret' };
  const dockerfile = readFileSync('Dockerfile', 'utf8').replaceAll('/app/', './');
  const wordsAfter = (start: string) => JSON.parse(dockerfile.match(new RegExp(`^${start} (\\[.*)`, 'm'))[1]);
  const start = ([program, ...words]: string[]) => startProcess(program, words, { env });
  const checkHealth = () => start(wordsAfter(' +CMD')).exited;

  const service = start([...wordsAfter('ENTRYPOINT'), ...wordsAfter('CMD')]);
  await eventually(() => expect(service.output.stdout).toContain('listening'));
  expect(await checkHealth()).toBe(0);
  service.child.kill('SIGTERM');
  expect([await service.exited, await checkHealth()]).toEqual([0, 1]);
});
