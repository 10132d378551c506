import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { numberedFile } from '../support/numbered-file.js';
import { eventually, MAIN, postParse, runCommand, startProcess, temporaryFolder } from '../support/service.js';

const LIBRARY = new URL('../../dist/src/index.js', import.meta.url).href;
const CLIENT = new URL('../../dist/src/client/index.js', import.meta.url).href;

function startLimited(gibibytes: number, words: string[], redirection = '') {
  const script = `ulimit -v ${gibibytes * 2 ** 20} && exec "$@" ${redirection}`;
  return startProcess('sh', ['-c', script, 'sh', process.execPath, ...words]);
}

async function runLimited(gibibytes: number, words: string[], input: string | Buffer = '', redirection = '') {
  const { child, output, exited } = startLimited(gibibytes, words, redirection);
  child.stdin.end(input);
  return { code: await exited, ...output };
}

describe.runIf(process.platform === 'linux')('under a limit on virtual memory', () => {
  test('a command that parses nothing needs no heap', async () => {
    expect(await runLimited(1.5, [MAIN, '--version'])).toMatchObject({ code: 0, stderr: '' });
    expect(await runLimited(1.5, [MAIN, 'parse', '--help'])).toMatchObject({ code: 0, stderr: '' });
    expect((await runLimited(1.5, [MAIN, 'parse', '-', '--limit', 'x'])).code).toBe(2);
  });

  test.each([3, 8, 12])('%i GiB gives the same rows, however many workers are asked for', async (gibibytes) => {
    const file = numberedFile(3000);
    const limited = await runLimited(gibibytes, [MAIN, 'parse', '-', '--workers', gibibytes < 8 ? '64' : '4'], file);
    expect(limited).toEqual({ code: 0, stderr: '', stdout: (await runCommand(['parse', '-'], file)).stdout });
  });

  test.each([
    [3, 'long-27.zst'],
    [16, 'level-9.xz'],
  ])('%i GiB leaves room to unpack %s', async (gibibytes, name) => {
    const file = readFileSync(new URL(`../fixtures/compressed/${name}`, import.meta.url));
    expect((await runLimited(gibibytes, [MAIN, 'parse', '-'], file)).stdout).toContain('"rows":40');
  });

  test('a file that is passed as a descriptor is read', async () => {
    const path = join(temporaryFolder(), 'a.csv');
    writeFileSync(path, 'id,note\n1,a\n');
    const { stdout } = await runLimited(8, [MAIN, 'parse', '/dev/fd/5', '--bare'], '', `5< '${path}'`);
    expect(stdout).toBe('{"id":"1","note":"a"}\n');
  });

  test('a limit that is too low is named, with what would do', async () => {
    const { code, stderr } = await runLimited(1.5, [MAIN, 'parse', '-'], 'a,b\n1,2\n');
    expect(code).toBe(1);
    expect(stderr).toMatch(/ulimit -v.*3 GiB.*\(memory_unavailable\)\n$/);
  });

  test('the library can be imported, and parses with the flag that it asks for', async () => {
    const program = `
      await import('${CLIENT}');
      const { inspect } = await import('${LIBRARY}');
      console.log(await inspect(Buffer.from('a,b\\n1,2\\n')).then(({ preview }) => preview.length, ({ message }) => message));`;
    const words = ['--input-type=module', '--eval', program];
    // Later releases of Node do without guard regions by themselves.
    expect((await runLimited(8, words)).stdout).toMatch(/--disable-wasm-trap-handler|^1\n$/);
    expect((await runLimited(8, ['--disable-wasm-trap-handler', ...words])).stdout).toBe('1\n');
  });

  test.each([
    ['SIGTERM', 0],
    ['SIGKILL', null],
  ] as const)('the service parses, and ends on %s', async (signal, code) => {
    const words = [MAIN, 'serve', '--port', '0', '--workers', '2', '--data-dir', temporaryFolder()];
    const { child, output, exited } = startLimited(8, words);
    await eventually(() => expect(output.stdout).toContain('listening on'));
    const [url = ''] = output.stdout.match(/http:\/\/127\.0\.0\.1:\d+/) ?? [];
    expect(await (await postParse(url, numberedFile(3000))).text()).toContain('"rows":3000');
    child.kill(signal);
    // Its output closes only once every process that shares it has ended.
    expect(await exited).toBe(code);
  });
});
