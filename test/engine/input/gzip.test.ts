import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decompressed } from '../../../src/engine/input/compression/compressions.js';
import { buffersOf } from '../../../src/engine/input/source.js';
import { sourceOf } from '../../support/engine.js';
import { cuts, holds } from '../../support/generators.js';
import { numberedFile } from '../../support/numbered-file.js';

async function inflate(file, sizes?, readBytes = 1000) {
  const pieces = [];
  try {
    for await (const piece of buffersOf(await decompressed(sourceOf(file, sizes)), readBytes)) pieces.push(piece);
    return { bytes: Buffer.concat(pieces) };
  } catch (error) {
    return { bytes: Buffer.concat(pieces), code: error.code };
  }
}

const members = fc.array(fc.uint8Array({ maxLength: 300 }), { minLength: 1, maxLength: 4 });
const packed = (parts) => Buffer.concat(parts.map((part) => gzipSync(part)));

test('joins the members of a gzip stream, however it is cut or padded with zeros', () =>
  holds(100, { members, cuts, zeros: fc.nat(20) }, async ({ members, cuts, zeros }) => {
    const file = Buffer.concat([packed(members), Buffer.alloc(zeros)]);
    expect(await inflate(file, cuts)).toEqual({ bytes: Buffer.concat(members) });
  }));

test('fails on bytes after the last member, which would otherwise be lost', () =>
  holds(60, { members, cuts, zeros: fc.nat(3) }, async ({ members, cuts, zeros }) => {
    const file = Buffer.concat([packed(members), Buffer.alloc(zeros), Buffer.from('3,c\n')]);
    expect((await inflate(file, cuts)).code).toBe('bad_gzip');
  }));

test('fails on a stream that is cut anywhere, after giving only what was in it', async () => {
  const text = numberedFile(3);
  const file = gzipSync(text);
  for (let length = 3; length < file.length; length++) {
    const { bytes, code } = await inflate(file.subarray(0, length));
    expect({ bytes, code }).toEqual({ bytes: text.subarray(0, bytes.length), code: 'bad_gzip' });
  }
});

test('fails on a wrong checksum', async () => {
  const file = gzipSync('a,b\n');
  file[file.length - 5] ^= 1;
  expect((await inflate(file)).code).toBe('bad_gzip');
});

test('inflates a stream far larger than its buffers', async () => {
  const text = numberedFile(5000);
  expect((await inflate(gzipSync(text), undefined, 100_000)).bytes.equals(text)).toBe(true);
});

test.each(['', 'a', '\x1f', '\x1f\x8b', '\x1f\x8b,b\n'])('leaves %j as it is', async (text) => {
  const bytes = Buffer.from(text, 'latin1');
  expect(await inflate(bytes, [1])).toEqual({ bytes });
});
