import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { expectNumberedRows, numberedFile, startOfRow } from '../support/numbered-file.js';
import { openParse } from '../support/raw-client.js';
import {
  eventually,
  postParse,
  readJsonLines,
  readRowStream,
  runCommand,
  startServeCommand,
  startService,
  temporaryFolder,
} from '../support/service.js';

test('SIGTERM lets a running parse finish, takes no new one, and exits 0', async () => {
  const { url, child, output, exited } = await startServeCommand();
  const unused = connect(Number(new URL(url).port), '127.0.0.1').resume();
  const unusedClosed = once(unused, 'close');
  const file = numberedFile(8000);
  const client = openParse(url, file.length, 'header=true', { connection: 'keep-alive' });
  client.startReading();
  await client.send(file.subarray(0, startOfRow(2000)));
  await eventually(() => expect(client.received().status).toBe(200));

  child.kill('SIGTERM');
  await eventually(() => expect(output.stderr).toContain('stopping'));
  child.kill('SIGTERM');
  await eventually(() => expect(postParse(url, 'a\n')).rejects.toThrow());
  await unusedClosed;

  await client.send(file.subarray(startOfRow(2000)));
  const { text, isComplete } = await client.response();
  expect(isComplete).toBe(true);
  expectNumberedRows(readRowStream(text).records, 8000);
  expect(await exited).toBe(0);
});

test("logs carry the request's id, and nothing of the file or the query", async () => {
  const { url, child, output, exited } = await startServeCommand(['--log-level', 'debug']);
  const file = 'private_a,private_b\nprivate_1,private_2\nprivate_3\n';
  const ids = [];
  for (const query of ['nullValue=private_4', 'onError=fail', 'select=private_5', 'private_6=1']) {
    const response = await postParse(url, file, query);
    expect(await response.text()).toMatch(/private_|field_count/);
    ids.push(response.headers.get('x-request-id'));
  }
  child.kill('SIGTERM');
  await exited;

  const lines = readJsonLines(output.stderr);
  expect(ids.map((id) => lines.find(({ reqId, res }) => reqId === id && res)?.res.statusCode)).toEqual([
    200, 422, 422, 400,
  ]);
  expect(output.stderr + output.stdout).not.toContain('private_');
});

test('prints a curl line to try, and takes settings from variables unless a flag is given', async () => {
  const variables = { ROWMARK_MAX_COLUMNS: '2', ROWMARK_MAX_UPLOAD_BYTES: '1' };
  const { url, output } = await startServeCommand(['--max-upload-bytes', '100'], variables);
  expect(output.stdout).toContain(`curl --data-binary @- ${url}/v1/parse`);
  expect((await postParse(url, 'a,b\n1,2\n')).status).toBe(200);
  expect(await (await postParse(url, 'a,b,c\n1,2,3\n')).json()).toMatchObject({ code: 'too_many_columns' });
});

test.each([
  ['ROWMARK_WORKERS', 'many'],
  ['ROWMARK_CHUNK_BYTES', '63'],
  ['ROWMARK_HOST', ''],
])('refuses %s=%j by name', async (name, value) => {
  // A later setting is invalid too, so that the service never listens, whatever it makes of this one.
  const { code, stderr } = await runCommand(['serve'], '', { [name]: value, ROWMARK_LOG_LEVEL: 'loud' });
  expect(code).toBe(2);
  expect(stderr).toContain(name);
});

test('says what to do when its port is taken', async () => {
  const { url } = await startService();
  const { code, stderr } = await runCommand(['serve', '--port', new URL(url).port]);
  expect(code).toBe(1);
  expect(stderr).toContain('--port');
});

test('SIGTERM to npm start reaches the service, which a shell in between would leave running', async () => {
  // Without its scripts, npm skips the install and the build.
  const npm = spawn(
    'npm',
    ['start', '--ignore-scripts', '--', '--host', '127.0.0.1', '--port', '0', '--data-dir', temporaryFolder()],
    {
      detached: true,
    },
  );
  const closed = once(npm, 'close');
  onTestFinished(() => {
    if (npm.exitCode !== 0) process.kill(-npm.pid, 'SIGKILL');
  });
  let printed = '';
  npm.stdout.on('data', (text) => {
    printed += text;
  });
  await eventually(() => expect(printed).toContain('listening'));
  npm.kill('SIGTERM');
  expect(await closed).toEqual([0, null]);
});
