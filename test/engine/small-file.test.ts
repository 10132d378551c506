import fc from 'fast-check';
import { afterEach, expect, test } from 'vitest';
import { render } from '../../src/engine/output/render.js';
import { isSmallFile } from '../../src/engine/small-file.js';
import { heapBytesInUse } from '../../workers/memory/heap.js';
import { checked, engineWith, sourceOf } from '../support/engine.js';
import { anyFile, holds } from '../support/generators.js';

afterEach(() => expect.poll(heapBytesInUse).toBe(0));

async function streamed(engine, file, options) {
  const parse = await engine.open(sourceOf(file), options);
  let text = '';
  try {
    for await (const part of render(parse).parts) text += Buffer.from(part).toString('latin1');
  } finally {
    await parse.close();
  }
  return text;
}

const typed = { schema: { fields: [{ name: 'a', type: 'integer' }, { name: 'é' }] } };

test('a small file parsed in one step gives the bytes, or the failure, of the stream', async () => {
  const engine = engineWith({ workers: 1 });
  const extra = fc.constantFrom({}, {}, { shape: 'array' }, typed);
  let taken = 0;
  await holds(1100, { file: anyFile, isStated: fc.boolean(), extra }, async ({ file, isStated, extra }) => {
    const bytes = Buffer.from(file.hex, 'hex');
    const options = checked({ ...(isStated && file.options), onError: undefined, ...extra });
    if (!isSmallFile(bytes.length, options, engine.settings)) return;
    const inOneStep = await (async () => engine.parseSmall(bytes, options))().catch((failure) => failure);
    if (inOneStep === undefined) return;
    taken++;
    expect(inOneStep).toEqual(await streamed(engine, bytes, options).catch((failure) => failure));
  });
  expect(taken).toBeGreaterThan(100);
});

test('leaves a small file with a huge output to the stream', () => {
  const file = Buffer.from(`${'n'.repeat(8000)}\n${'1\n'.repeat(4000)}`);
  expect(engineWith({ workers: 1 }).parseSmall(file, {})).toBeUndefined();
});

test('a run of files under the same options shares nothing that differs between them', async () => {
  const engine = engineWith({ workers: 1 });
  const options = {};
  const texts = [
    'a,b\n1,2\n',
    'a,b\n3,4\n',
    '\ufeffa,b\n3,4\n',
    '"a",b\r\n3,4\n',
    'a;b\n3;4\n',
    'a;c\n3;4\n',
    'a;c\né;4\n',
    'Title\n\na;c\né;4\n',
    'a;c\né;4\n',
    'a;c;d\né;4;5\n',
  ];
  const files = texts.map((text) => Buffer.from(text));
  const inOneStep = files.map((file) => engine.parseSmall(file, options));
  expect(inOneStep).toEqual(await Promise.all(files.map((file) => streamed(engine, file, options))));
});
