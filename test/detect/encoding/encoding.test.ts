import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chooseEncoding } from '../../../src/detect/encoding/encoding.js';
import { encode } from '../../support/encode.js';
import { checked, engineParse, engineWith, sourceOf } from '../../support/engine.js';
import { tableOf, WRITTEN } from './languages.js';

const raw = (text) => Buffer.from(text, 'latin1');
const UTF16 = ['utf-16le', 'utf-16be'];

function choose(bytes, options = {}, endsFile = true) {
  const choice = chooseEncoding({ bytes, endsFile }, options);
  return { ...choice, warnings: choice.warnings.map(({ code }) => code) };
}

const choice = (encoding, rest = {}) => ({ encoding, invalidBytes: 'error', bomBytes: 0, warnings: [], ...rest });
const rowsOf = ({ lines }) => lines.filter((line) => 'start' in line);

describe('byte order marks', () => {
  test.each(['utf-8', ...UTF16])('name %s', (encoding) => {
    const bomBytes = encoding === 'utf-8' ? 3 : 2;
    expect(choose(encode('\ufeffa,b\n', encoding))).toEqual(choice(encoding, { bomBytes }));
    expect(choose(encode('\ufeff', encoding))).toEqual(choice(encoding, { bomBytes }));
  });

  test.each([
    ['utf-16be', 'utf-16le'],
    ['utf-16le', 'utf-16be'],
    ['utf-16le', 'utf-8'],
    ['utf-16le', 'windows-1252'],
    ['utf-8', 'utf-16le'],
    ['utf-8', 'windows-1252'],
  ])('of %s win over a stated %s, with a warning', (encoding, stated) => {
    const found = choose(encode('\ufeffa,é\n', encoding), { encoding: stated });
    expect(found).toMatchObject({ encoding, warnings: ['encoding_mismatch'] });
  });

  test('give way to a stated encoding where the text is not what they say', () => {
    const encoding = 'windows-1252';
    expect(choose(raw('\xef\xbb\xbfa,\xe9\n'), { encoding })).toEqual(choice(encoding, { bomBytes: 3 }));
    expect(choose(raw('\xff\xfe,b\n'), { encoding })).toEqual(choice(encoding));
  });

  test('are not looked for under base, nor is anything else', () => {
    for (const text of ['\xff\xfea\0', '\xef\xbb\xbfa', 'PK\x03\x04', 'caf\xe9', 'plain']) {
      expect(choose(raw(text), { base: 10 })).toEqual(choice('utf-8'));
    }
  });
});

describe('UTF-16 and UTF-32 without a mark', () => {
  test.each(UTF16)('finds %s in every script, with hardly any ASCII', (encoding) => {
    const others = ['नाम;राहुल;दिल्ली;चाय', 'નામ;રાહુલ;સુરત;ચા', '名前;上田;不明;本日一番', '😗;🚋;a;b'];
    for (const cells of [...WRITTEN.map(({ cells }) => cells), ...others.map((text) => text.split(';'))]) {
      const long = cells.join('').repeat(30);
      for (const text of [tableOf(cells), `${cells[0]},${cells[1]}\n${cells[2]},${cells[3]}\n`, `${long}\n${long}\n`]) {
        expect(choose(encode(text, encoding)), text).toEqual(choice(encoding));
      }
    }
  });

  test.each([
    'a,b\n1,x\0y\n',
    'a,b\n1,\0\n2,\0\n',
    'id,name\n\x001,Ann\n\x002,Bob\n\0',
    'id,name\n1,Ann\0\0\0\0\0\n2,Bo\0\0\0\0\0\0\n',
    `a,b\n1,2\n${'\0'.repeat(4000)}`,
    'id\x01name\n1\x01\0\n2\x01\0\n',
    '名前,都市\n山田\0,東京\0\n',
    '\0'.repeat(64),
  ])('does not take NULs in UTF-8 for it (%#)', (text) => {
    expect(choose(Buffer.from(text)).encoding).toBe('utf-8');
  });

  test.each(['\ufeffa,b\n', 'a,b\n1,日😗\n'])('refuses UTF-32 by name (%#)', (text) => {
    const little = Buffer.from(Uint32Array.from([...text], (character) => character.codePointAt(0)).buffer);
    expect(() => choose(little)).toThrow(/UTF-32LE.*Save it as UTF-8/);
    expect(() => choose(Buffer.from(little).swap32())).toThrow(
      expect.objectContaining({ code: 'unsupported_format', message: expect.stringContaining('UTF-32BE') }),
    );
  });
});

describe('UTF-8', () => {
  test('falls back to windows-1252 after an ASCII sample, unless told otherwise', () => {
    expect(choose(raw('a,b\n'))).toEqual(choice('utf-8', { invalidBytes: 'windows-1252' }));
    expect(choose(raw('a,b\n'), { invalidBytes: 'replace' })).toEqual(choice('utf-8', { invalidBytes: 'replace' }));
    expect(choose(raw('a,b\n'), { encoding: 'utf-8' })).toEqual(choice('utf-8'));
  });

  test.each([1, 2, 3])('may have its last character cut after %i bytes', (kept) => {
    const bytes = Buffer.from('é,😗').subarray(0, 3 + kept);
    expect(choose(bytes, {}, false)).toEqual(choice('utf-8'));
  });

  test('falls back to windows-1252 where the cut byte is the only one beyond ASCII', () => {
    expect(choose(raw('a,b\n1,caf\xe9'), {}, false)).toEqual(choice('utf-8', { invalidBytes: 'windows-1252' }));
  });

  test.each(WRITTEN)('stays UTF-8 with a damaged byte in $locale', ({ cells }) => {
    const bytes = Buffer.from(tableOf(cells));
    for (const [at, byte] of bytes.entries()) {
      if (byte >= 0x80) expect(choose(Buffer.from(bytes).fill('?', at, at + 1))).toEqual(choice('utf-8'));
    }
  });

  test('reads each record in its own way where UTF-8 was added to a Western file', async () => {
    const file = Buffer.concat([raw(tableOf(['Köln', 'Málaga', 'Orléans'])), Buffer.from('4,Zürich\r\n')]);
    const names = rowsOf(await engineParse(file, {}, {})).map(({ data }) => data.name);
    expect(names).toEqual(['Köln', 'Málaga', 'Orléans', 'Zürich']);
  });

  test('reads an é that comes after the sample', async () => {
    const file = raw(`id,name\n${`1,${'x'.repeat(1000)}\n`.repeat(1100)}2,café\n`);
    const outcome = await engineParse(file, {}, {});
    expect(rowsOf(outcome).at(-1)).toMatchObject({ end: file.length, data: { id: '2', name: 'café' } });
    expect(outcome.lines.at(-1).summary).toMatchObject({ errors: 0, warnings: [{ count: 1 }] });
  });
});

test('a guess warns, with its name and the way out', () => {
  const { warnings } = chooseEncoding({ bytes: raw('a,café\n'), endsFile: true }, {});
  expect(warnings).toEqual([{ code: 'encoding_guessed', message: expect.stringMatching(/windows-1252.*encoding=/) }]);
});

test('a stated encoding holds, with a warning if the file is plainly in another', () => {
  const warnings = ['encoding_mismatch'];
  expect(choose(Buffer.from('a,é\n'), { encoding: 'big5' })).toEqual(choice('big5', { warnings }));
  expect(choose(encode('a,b\n', 'utf-16be'), { encoding: 'utf-16le' })).toEqual(choice('utf-16le', { warnings }));
  expect(choose(raw('a,é\n'), { encoding: 'windows-1251' })).toEqual(choice('windows-1251'));
});

test('invalidBytes=windows-1252 is dropped for an encoding that cannot take it', () => {
  for (const bytes of [encode('a,b\n', 'utf-16le'), encode('a,Москва\n', 'windows-1251')]) {
    const { encoding, invalidBytes } = choose(bytes, { invalidBytes: 'windows-1252' });
    expect(checked({ encoding, invalidBytes })).toMatchObject({ invalidBytes: 'error' });
  }
});

test('any bytes get an encoding that can be sent back', () => {
  const check = (bytes, endsFile) => {
    const { encoding, invalidBytes } = choose(Buffer.from([0x61, ...bytes]), {}, endsFile);
    expect(checked({ encoding, invalidBytes }).encoding).toBe(encoding);
  };
  fc.assert(fc.property(fc.uint8Array({ maxLength: 300, size: 'max' }), fc.boolean(), check), { seed: 3 });
});

const UNICODE = ['utf-8', ...UTF16].flatMap((encoding) =>
  ['', '\ufeff'].map((mark) => ({ encoding, mark, cells: ['Zoë', '上田', '😗', 'Київ'] })),
);

test.each([...UNICODE, ...WRITTEN])('a table in $encoding reads back, whole or resumed (%#)', async (language) => {
  const { encoding, cells, mark = '' } = language;
  const settings = { chunkBytes: 64 };
  const cell = fc.constantFrom(...cells);
  const value = fc.oneof(
    cell,
    fc.tuple(cell, fc.constantFrom(', ', '\n', ' "'), cell).map((parts) => parts.join('')),
  );

  const check = async (more, lineEnd, isStated, pick) => {
    let text = `${mark}id,name${lineEnd}`;
    const rows = [...cells, ...more].map((name, index) => {
      const [start, line] = [encode(text, encoding).length, text.split('\n').length];
      text += `${index},${/[,\n"]/.test(name) ? `"${name.replaceAll('"', '""')}"` : name}${lineEnd}`;
      return { start, end: encode(text, encoding).length, line, data: { id: `${index}`, name } };
    });
    const file = encode(text, encoding);
    const options = isStated ? { encoding } : {};
    expect(rowsOf(await engineParse(file, options, settings))).toEqual(rows);

    const rest = rows.slice(pick % rows.length);
    const [{ start, line }] = rest;
    expect(rowsOf(await engineParse(file, { ...options, from: start }, settings))).toEqual(rest);

    const parse = await engineWith(settings).open(sourceOf(file), checked(options));
    await parse.close();
    const { dialect, sourceColumns } = parse.plan.layout;
    const resumed = { encoding: dialect.encoding, column: sourceColumns, base: start, baseLine: line };
    expect(rowsOf(await engineParse(file.subarray(start), resumed, settings))).toEqual(rest);
  };
  const inputs = [fc.array(value, { maxLength: 8 }), fc.constantFrom('\n', '\r\n'), fc.boolean(), fc.nat()];
  await fc.assert(fc.asyncProperty(...inputs, check), { seed: 3, numRuns: 5 });
});
