import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { MiB } from '../../../src/base/units.js';
import { decompressed } from '../../../src/engine/input/compression/compressions.js';
import { buffersOf, skip } from '../../../src/engine/input/source.js';
import { sourceOf } from '../../support/engine.js';
import { cuts, holds } from '../../support/generators.js';

const fixture = (name) => readFileSync(new URL(`../../fixtures/compressed/${name}`, import.meta.url));
const repeated = (bytes, times) => Buffer.concat(Array(times).fill(bytes));
const TABLE = `id,name\n${Array.from({ length: 40 }, (_, index) => `${index + 1},name ${index + 1}\n`).join('')}`;

async function unpack(file, sizes?) {
  const source = await decompressed(sourceOf(file, sizes));
  const pieces = [];
  try {
    for await (const piece of buffersOf(source, 100_000)) pieces.push(piece);
    return { text: Buffer.concat(pieces).toString('latin1') };
  } catch ({ code, message }) {
    return { code, message };
  } finally {
    await source.close();
  }
}

describe.each([
  { name: 'zstd', extension: 'zst', signatureBytes: 4 },
  { name: 'xz', extension: 'xz', signatureBytes: 6 },
  { name: 'bzip2', extension: 'bz2', signatureBytes: 10 },
])('$name', ({ name, extension, signatureBytes }) => {
  const [table, empty, long] = ['table', 'empty', 'long'].map((stem) => fixture(`${stem}.${extension}`));
  const damaged = { code: 'bad_archive', message: expect.stringMatching(`byte \\d+: .* ${name} -t`) };

  test('joins its streams, however the input arrives or is padded with zeros', () =>
    holds(
      8,
      { parts: fc.array(fc.boolean(), { minLength: 1, maxLength: 3 }), cuts, words: fc.nat(5) },
      async (given) => {
        const file = Buffer.concat([
          ...given.parts.map((isFull) => (isFull ? table : empty)),
          Buffer.alloc(4 * given.words),
        ]);
        expect(await unpack(file, given.cuts)).toEqual({ text: TABLE.repeat(given.parts.filter(Boolean).length) });
      },
    ));

  test('fails on bytes after its end, which would otherwise be lost', async () => {
    for (const zeros of [0, 1, 4]) {
      for (const rest of ['\n', '41,name 41\n42,name 42\n']) {
        expect(await unpack(Buffer.concat([table, Buffer.alloc(zeros), Buffer.from(rest)]))).toEqual(damaged);
      }
    }
  });

  test('fails when it is cut at any length, in its first stream or its second', async () => {
    const file = repeated(table, 2);
    for (let length = Math.min(signatureBytes, 5); length < file.length; length++) {
      if (length !== table.length) expect(await unpack(file.subarray(0, length)), `${length} bytes`).toEqual(damaged);
    }
  });

  test('fails or gives the right bytes when any byte is changed', async () => {
    const file = repeated(table, 2);
    const masks = fc.sample(fc.integer({ min: 1, max: 255 }), { seed: 1, numRuns: file.length });
    for (let at = signatureBytes; at < file.length; at++) {
      const changed = Buffer.from(file);
      changed[at] ^= masks[at];
      const { text, code } = await unpack(changed);
      if (code) expect(['bad_archive', 'archive_too_large', 'unsupported_format']).toContain(code);
      else expect(text, `byte ${at}`).toBe(TABLE.repeat(2));
    }
  });

  test('unpacks more files at once than there are threads, each larger than its buffers', async () => {
    const results = await Promise.all([long, table, table, table, long, table].map((file) => unpack(file)));
    expect(results.map(({ text }) => text.split(TABLE).length - 1)).toEqual([8000, 1, 1, 1, 8000, 1]);
    expect(results[0].text.length).toBe(8000 * TABLE.length);
  });

  test('reads its input only as fast as it is read, and stops when closed', async () => {
    const input = sourceOf(repeated(long, Math.ceil((8 * MiB) / long.length)));
    let taken = 0;
    let isClosed = false;
    const source = await decompressed({
      ended: false,
      async read(into) {
        const count = await input.read(into);
        taken += count;
        return count;
      },
      async close() {
        isClosed = true;
      },
    });
    await source.read(Buffer.alloc(10));
    await sleep(50);
    expect(taken).toBeLessThan(3 * MiB);
    const reading = skip(source, Infinity).catch(({ code }) => code);
    await source.close();
    expect([await reading, isClosed]).toEqual(['cancelled', true]);
  });
});

test.each(['long-27.zst', 'skippable.zst', 'level-9.xz'])('reads %s', async (name) => {
  expect(await unpack(fixture(name))).toEqual({ text: TABLE });
});

test.each([
  ['long-28.zst', 'archive_too_large', /128 MiB.*--long=27/],
  ['large-dictionary.xz', 'archive_too_large', /64 MiB.*xz -9/],
  ['sha256.xz', 'unsupported_format', /SHA-256.*plain xz/],
])('refuses %s, and says how to compress it', async (name, code, message) => {
  expect(await unpack(fixture(name))).toEqual({ code, message: expect.stringMatching(message) });
});

test('fails on a zstd file that is cut after a skippable frame that announces content', async () => {
  const file = repeated(fixture('skippable.zst'), 2);
  expect(await unpack(file, [1])).toEqual({ text: TABLE.repeat(2) });
  for (const length of [12, file.length / 2 + 12])
    expect((await unpack(file.subarray(0, length))).code).toBe('bad_archive');
});

test('reads a bzip2 block that holds far more than its symbols', async () => {
  expect((await unpack(fixture('zeros.bz2'))).text === '\0'.repeat(3_000_000)).toBe(true);
});

test('refuses a bomb', async () => {
  const source = await decompressed(sourceOf(repeated(fixture('zeros.zst'), 1000)));
  await expect(skip(source, 257 * MiB)).rejects.toMatchObject({ code: 'archive_too_large' });
});

test('answers busy when open windows hold all the memory, and recovers', async () => {
  const sources = [];
  const codes = new Set();
  for (let count = 0; count < 33; count++) {
    const source = await decompressed(sourceOf(fixture('long-27.zst')));
    sources.push(source);
    await source.read(Buffer.alloc(1)).catch(({ code }) => codes.add(code));
  }
  await Promise.all(sources.map((source) => source.close()));
  expect([...codes]).toEqual(['busy']);
  expect(await unpack(fixture('long-27.zst'))).toEqual({ text: TABLE });
});

test.each(['BZh', 'BZh9', 'BZh,b\n1,2\n', 'BZh91,AY\n1,2\n', 'P*M,b\n'])(
  'leaves the table %j as it is',
  async (text) => {
    expect(await unpack(Buffer.from(text), [1])).toEqual({ text });
  },
);
