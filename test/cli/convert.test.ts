import { execFileSync } from 'node:child_process';
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readParquet } from '../support/parquet.js';
import { eventually, runCommand, startCommand, startProcess, temporaryFolder } from '../support/service.js';

const CSV = 'id,note\n1,a\tb\n2,\n3,""\n';
const NDJSON = '{"id":"1","note":"a\\tb"}\n{"id":"2","note":null}\n{"id":"3","note":""}\n';

/** Longer than the sample, so that the output has begun before what follows it. */
const LONG_CSV = `id,note\n${`1,${'x'.repeat(100)}\n`.repeat(30_000)}`;

const convert = (words: string[], input?: string | Buffer) => runCommand(['convert', ...words], input);

function folderWith(files: Record<string, string | Buffer>) {
  const folder = temporaryFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  const at = (name: string) => join(folder, name);
  return { at, read: (name: string) => readFileSync(at(name), 'utf8'), list: () => readdirSync(folder).sort() };
}

describe('formats', () => {
  test('come from the names, and a table survives all of them', async () => {
    const { at, read } = folderWith({ 'a.csv': CSV });
    const names = ['a.csv', 'b.JSON', 'c.tsv.gz', 'd.jsonl.gz', 'e.ndjson', 'f.csv'];
    for (const [index, name] of names.slice(1).entries()) {
      expect(await convert([at(names[index]), at(name)])).toEqual({ code: 0, stdout: '', stderr: '' });
    }
    expect(JSON.parse(read('b.JSON'))).toHaveLength(3);
    expect(gunzipSync(readFileSync(at('c.tsv.gz'))).toString()).toBe('id\tnote\n1\t"a\tb"\n2\t\n3\t""\n');
    expect([read('e.ndjson'), read('f.csv')]).toEqual([NDJSON, CSV]);
  });

  test.each([
    ['CSV becomes NDJSON', [], CSV, NDJSON],
    ['JSON becomes CSV, from gzip too', [], gzipSync(`\ufeff${NDJSON}`), CSV],
    ['a writing flag asks for CSV', ['--out-delimiter', ';'], 'a,b\n1,2\n', 'a;b\n1;2\n'],
    ['brackets in a header are no JSON', [], '[a],[b]\n1,2\n', '{"[a]":"1","[b]":"2"}\n'],
    ['flags overrule', ['--input-format', 'tsv', '--format', 'csv'], '{"a"}\tb\n1\t2\n', '"{""a""}",b\n1,2\n'],
  ])('in a pipe %s', async (_, words, input, stdout) => {
    expect(await convert(words, input)).toEqual({ code: 0, stdout, stderr: '' });
  });

  test('JSON in UTF-16 is refused, not taken for a table', async () => {
    const { code, stderr } = await convert([], Buffer.from(`\ufeff${NDJSON}`, 'utf16le'));
    expect([code, stderr]).toEqual([1, expect.stringContaining('UTF-16')]);
  });

  test('Arrow and npy hold the values alone', async () => {
    const { at, read } = folderWith({ 'a.csv': 'x,y\n1,2\n3,4\n' });
    await Promise.all([convert([at('a.csv'), at('a.arrow')]), convert([at('a.csv'), at('a.npy'), '--dtype', 'uint8'])]);
    expect([...readFileSync(at('a.npy')).subarray(-4)]).toEqual([1, 2, 3, 4]);
    expect(readFileSync(at('a.arrow')).readInt32LE()).toBe(-1);
    expect(read('a.arrow')).not.toContain('_start');
  });

  test('a name that ends in .parquet gives typed columns', async () => {
    const { at } = folderWith({ 'a.csv': 'x,y\n1,a\n3,\n' });
    await convert([at('a.csv'), at('a.parquet'), '--types', 'infer']);
    expect(await readParquet(readFileSync(at('a.parquet')))).toMatchObject({
      names: ['x', 'y'],
      rows: [
        [1n, 'a'],
        [3n, null],
      ],
    });
  });

  test('a name that promises another format is refused', async () => {
    const { at, list } = folderWith({});
    expect(await convert(['-', at('a.xlsx'), '--out-bom'], CSV)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('--format'),
    });
    expect(list()).toEqual([]);
  });
});

describe('timestamps', () => {
  test.each([
    [['--timestamp', 'at=ticks'], '638477424001234567', '2024-04-03T12:00:00.1234567Z'],
    [['--timestamp', 'at=unix-ms', '--out-dates', 'ticks'], '1712145600123', '638477424001230000'],
    [['--timestamp', 'at=%d.%m.%Y %H:%M', '--out-dates', 'unix'], '03.04.2024 12:00', '1712145600'],
  ])('%j converts that column and no other', async (words, given, written) => {
    const { stdout } = await convert([...words, '--format', 'csv'], `n,at\n1e3,${given}\n`);
    expect(stdout).toBe(`n,at\n1e3,${written}\n`);
  });

  test('--out-dates alone finds the dates, and leaves the numbers as written', async () => {
    const { stdout } = await convert(['--out-dates', 'unix', '--format', 'csv'], 'n,at\n1e3,1970-01-02\n');
    expect(stdout).toBe('n,at\n1e3,86400\n');
  });

  test('convert from JSON too, and a wrong name is refused', async () => {
    const json = '{"at":86400,"n":1}\n';
    const { stdout } = await convert(['--timestamp', 'at=unix', '--format', 'ndjson'], json);
    expect(stdout).toBe('{"at":"1970-01-02T00:00:00Z","n":1}\n');
    expect(await convert(['--timestamp', 'when'], json)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('"when"'),
    });
  });
});

test('says how many formulas it escaped', async () => {
  const { stdout, stderr } = await convert([], '{"a":"=1+1","b":"@x","c":-5}');
  expect(stdout).toBe("a,b,c\n'=1+1,'@x,-5\n");
  expect(stderr).toContain('formulas_escaped: 2');
});

test.each([[[]], [['--on-error', 'skip']]])('finds a late key by itself between files, with %j', async (words) => {
  const { at, read } = folderWith({ 'a.json': `${`{"a":"${'x'.repeat(100)}"}\n`.repeat(11_000)}{"b":1}\n` });
  expect(await convert([at('a.json'), at('a.csv'), ...words])).toEqual({ code: 0, stdout: '', stderr: '' });
  const lines = read('a.csv').split('\n');
  expect([lines[0], lines.at(-2), lines.length]).toEqual(['a,b', ',1', 11_003]);
});

describe('OUT', () => {
  test('is kept as it was after a late failure', async () => {
    const { at, read, list } = folderWith({ 'in.csv': `${LONG_CSV}1,2,3\n`, 'out.json': 'old' });
    expect(await convert([at('in.csv'), at('out.json')])).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Line 30002'),
    });
    expect([list(), read('out.json')]).toEqual([['in.csv', 'out.json'], 'old']);
  });

  test('is kept as it was after Ctrl-C', async () => {
    const { at, read, list } = folderWith({ 'out.json': 'old' });
    const { child, exited } = startCommand(['convert', '-', at('out.json')]);
    child.stdin.write(LONG_CSV);
    await eventually(() => expect(list()).toHaveLength(2));
    child.kill('SIGINT');
    await exited;
    expect([child.signalCode, list(), read('out.json')]).toEqual(['SIGINT', ['out.json'], 'old']);
  });

  test('may be IN, through a link, and keeps its mode', async () => {
    const { at, read } = folderWith({ 'a.csv': LONG_CSV });
    chmodSync(at('a.csv'), 0o640);
    symlinkSync('a.csv', at('link.csv'));
    await convert([at('link.csv'), at('link.csv'), '--out-delimiter', ';']);
    expect(read('a.csv') === LONG_CSV.replaceAll(',', ';')).toBe(true);
    expect([statSync(at('a.csv')).mode & 0o777, lstatSync(at('link.csv')).isSymbolicLink()]).toEqual([0o640, true]);
  });

  test('may be a named pipe, which stays one', async () => {
    const { at } = folderWith({});
    execFileSync('mkfifo', [at('out.ndjson')]);
    const [text] = await Promise.all([readFile(at('out.ndjson'), 'utf8'), convert(['-', at('out.ndjson')], CSV)]);
    expect([text, statSync(at('out.ndjson')).isFIFO()]).toEqual([NDJSON, true]);
  });

  test('as /dev/stdout adds to what the shell has opened, unless that is IN', async () => {
    const { at, read } = folderWith({ 'a.csv': CSV, log: 'first\n' });
    const script = '"$0" dist/rowmark.cjs convert "$1" /dev/stdout >> "$2"';
    const run = (out: string) => startProcess('sh', ['-c', script, process.execPath, at('a.csv'), at(out)]).exited;
    expect(await Promise.all([run('log'), run('a.csv')])).toEqual([0, 2]);
    expect([read('log'), read('a.csv')]).toEqual([`first\n${NDJSON}`, CSV]);
  });

  test('as a closed pipe ends it quietly, though the input goes on', async () => {
    const { child, output, exited } = startCommand(['convert']);
    child.stdout.once('data', () => child.stdout.destroy());
    child.stdin.write(LONG_CSV);
    expect([await exited, output.stderr]).toEqual([0, '']);
  });
});

test('--out-dates alone says nothing of the numbers that it leaves as they are', async () => {
  const converted = await convert(['--out-dates', 'unix', '--format', 'csv'], 'day,size\n1970-01-02,1.234\n');
  expect(converted).toEqual({ code: 0, stdout: 'day,size\n86400,1.234\n', stderr: '' });
});
