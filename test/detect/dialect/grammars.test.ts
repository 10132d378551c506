// Files that need a grammar of their own, and look-alikes that must not get it.

import { buffer } from 'node:stream/consumers';
import pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { describe, expect, test } from 'vitest';
import { render } from '../../../src/engine/output/render.js';
import { describeDialect } from '../../../src/plan/layout.js';
import { checked, engineParse, engineWith, STATED, sourceOf } from '../../support/engine.js';
import { createDatabase } from '../../support/postgres.js';

const SETTINGS = { workers: 1, chunkBytes: 64 };
const open = (file, options) => engineWith(SETTINGS).open(sourceOf(Buffer.from(file)), checked(options));

/** The names and records, with a bad record as its code. The reported dialect must give the same. */
async function read(file, options = {}) {
  const parse = await open(file, options);
  await parse.close();
  const { layout, warnings } = parse.plan;
  const dialect = describeDialect(layout.dialect);
  const recordsUnder = async (stated) => {
    const { lines } = await engineParse(Buffer.from(file), { ...stated, shape: 'array' }, SETTINGS);
    return lines.filter((line) => 'start' in line);
  };
  const records = await recordsUnder(options);
  expect(await recordsUnder({ ...options, ...dialect })).toEqual(records);
  const rows = records.map(({ data, error }) => data ?? error.code);
  return { names: layout.sourceColumns, rows, records, dialect, warnings: warnings.map(({ code }) => code) };
}

async function rewrite(file, options) {
  const parse = await open(file, { ...options, format: 'csv', outDialect: 'source' });
  let text = '';
  for await (const part of render(parse).parts) text += Buffer.from(part);
  await parse.close();
  return text;
}

describe('tabs after a closing quote', () => {
  const file = 'day,amount,balance\n1,"-4.00"\t,"2,410.10"\t\n2,"-6.50" \t,"2,403.60"\t\n';

  test('are ignored, with a warning', async () => {
    const { rows, warnings } = await read(file);
    expect(rows).toEqual([
      ['1', '-4.00', '2,410.10'],
      ['2', '-6.50', '2,403.60'],
    ]);
    expect(warnings).toEqual(['tabs_ignored']);
  });

  test('make a bad quote under a whole dialect that does not name them', async () => {
    expect((await read(file, { ...STATED, fieldCount: 3 })).rows).toEqual(['bad_quote', 'bad_quote']);
  });

  test('are delimiters in a TSV whose last column is empty', async () => {
    const { rows, warnings } = await read('"name"\t"age"\n"Lee, A"\t\n"Bo"\t4\n');
    expect([rows, warnings]).toEqual([
      [
        ['Lee, A', null],
        ['Bo', '4'],
      ],
      [],
    ]);
  });
});

describe('a database dump', () => {
  test('gives back the values that PostgreSQL copied out', async () => {
    const values = [null, '', '\\N', '\\.', 'a\tb', 'a\r\nb', '"open', '"shut"', 'C:\\new\\', '\b\f\v', 'a,b|c', 'é😗'];
    const client = new pg.Client((await createDatabase()).url);
    await client.connect();
    try {
      await client.query('create table notes as select n, note from unnest($1::text[]) with ordinality t(note, n)', [
        values,
      ]);
      for (const clause of ['', "(delimiter '|')"]) {
        const dump = await buffer(client.query(copyTo(`copy notes to stdout ${clause}`)));
        expect((await read(dump)).rows).toEqual(values.map((value, index) => [String(index + 1), value]));
      }
    } finally {
      await client.end();
    }
  });

  test("keeps a row whole across MySQL's escaped line ends, and counts their lines", async () => {
    const { records } = await read('1\tup\r\\\ndown\n2\ta\\\tb\\0\\Z\n3\tdry\n');
    expect(records).toEqual([
      { start: 0, end: 12, line: 1, data: ['1', 'up\r\ndown'] },
      { start: 12, end: 23, line: 4, data: ['2', 'a\tb\0\x1a'] },
      { start: 23, end: 29, line: 5, data: ['3', 'dry'] },
    ]);
  });

  test.each([
    [
      'an end marker',
      '1\ta\\nb\n2\tc\n\\.\n',
      [
        ['1', 'a\nb'],
        ['2', 'c'],
      ],
    ],
    [
      'no null',
      '1\ta\\nb\n2\tD:\\\\maps\n',
      [
        ['1', 'a\nb'],
        ['2', 'D:\\maps'],
      ],
    ],
    [
      'quotes and commas',
      '1,"a\\"b",\\N\n2,"c,d",5\n',
      [
        ['1', 'a"b', null],
        ['2', 'c,d', '5'],
      ],
    ],
    [
      'quotes and tabs',
      '1\t"a"\n2\t\\N\n3\t"b"\n',
      [
        ['1', 'a'],
        ['2', null],
        ['3', 'b'],
      ],
    ],
    [
      'a value in quotes',
      '1\t"a"\n2\t\\N\n3\tb\n',
      [
        ['1', '"a"'],
        ['2', null],
        ['3', 'b'],
      ],
    ],
    ['one column', '1\n\\N\n3\n', [['1'], [null], ['3']]],
  ])('is found with %s', async (_, file, expected) => {
    const { rows, warnings } = await read(file, { header: false });
    expect([rows, warnings]).toEqual([expected, ['dump_escapes']]);
  });

  test.each([
    ['drives', 'C:\\new\\table', 'D:\\tmp\\notes'],
    ['servers', '\\\\server\\share', '\\\\nas\\temp'],
    ['servers that read as escapes', '\\\\nas\\temp', '\\\\files\\reports'],
    ['folders at the end of a line', 'C:\\temp\\', 'D:\\backup\\'],
    ['a folder called N', 'C:\\N', 'D:\\New'],
    ['accounts', 'CORP\\tom', 'CORP\\rita'],
    ['JSON', '{"a":"x\\ny"}', '{"a":"C:\\\\x"}'],
  ])('is not found in a TSV with %s', async (_, first, second) => {
    const { rows, warnings } = await read(`id\tvalue\n1\t${first}\n2\t${second}\n`);
    expect([rows, warnings]).toEqual([
      [
        ['1', first],
        ['2', second],
      ],
      [],
    ]);
  });

  test('is only suggested where \\n is the one sign', async () => {
    const { rows, warnings } = await read('id\tnote\n1\ta\\nb\n');
    expect([rows, warnings]).toEqual([[['1', 'a\\nb']], ['escapes_kept']]);
  });

  test('lends only its null to a file that does not escape backslashes', async () => {
    const { rows, warnings } = await read('id\tpath\n1\tC:\\maps\\new\n2\t\\N\n');
    expect([rows, warnings]).toEqual([
      [
        ['1', 'C:\\maps\\new'],
        ['2', null],
      ],
      ['nulls_guessed'],
    ]);
  });

  test('keeps a first and a last row that are mostly null', async () => {
    const { rows } = await read(`x\t\\N\t\\N\n${'y\t3\t4\n'.repeat(4)}\\N\t\\N\t16\n`);
    expect([rows[0], rows[5]]).toEqual([
      ['x', null, null],
      [null, null, '16'],
    ]);
  });

  test('of one column keeps its commas', async () => {
    expect((await read('Lee, Ann\n\\N\nRoe, Al\n', { header: false })).rows).toEqual([
      ['Lee, Ann'],
      [null],
      ['Roe, Al'],
    ]);
  });

  test('keeps its nulls out of type inference', async () => {
    expect((await read('1\t\\N\n2\t14\n', { types: 'infer' })).rows).toEqual([
      [1, null],
      [2, 14],
    ]);
  });

  test.each(['1\ta\\nb\\tc\t\\N\n2\t\\\\N\t\n3\t"x\tD:\\\\\n', '1,"a\\"b",\\N\n2,"\\\\N","c\nd"\n'])(
    'is written back by outDialect=source',
    async (file) => {
      expect(await rewrite(file, { header: false })).toBe(file);
    },
  );
});

describe('lines that a spreadsheet has quoted', () => {
  test.each([
    ['all of them', '"id,name,city"\n"1,""Lee, A"",Oslo"\n"2,Bo,Rome"\n', 'Lee, A'],
    ['only those with a quote', 'id,name,city\r\n"1,""say """"hi"""""",Oslo"\r\n2,Bo,Rome\r\n', 'say "hi"'],
    ['with padding', 'id,name,city;;;\n"1,""Lee, A"",Oslo";;;\n2,Bo,Rome;;;\n', 'Lee, A'],
    ['cut into several cells', 'id,name,city;\n"1,""Lee";" A"",Oslo"\n"2,""Bo"",Rome";\n', 'Lee; A'],
    ['padded with their own delimiter', '"id,name,city",,\n"1,Lee,Oslo",,\n"2,Bo,Rome",,\n', 'Lee'],
    ['with semicolons', '"id;name;city"\n"1;Lee, A;Oslo"\n"2;Bo;Rome"\n', 'Lee, A'],
    ['with tabs', '"id\tname\tcity"\n"1\tLee\tOslo"\n"2\tBo\tRome"\n', 'Lee'],
    ['below a title', 'Staff\n\n"id,name,city"\n"1,Lee,Oslo"\n"2,Bo,Rome"\n', 'Lee'],
  ])('are split: %s', async (_, file, name) => {
    const { names, rows, warnings } = await read(file);
    expect([names, ...rows]).toEqual([
      ['id', 'name', 'city'],
      ['1', name, 'Oslo'],
      ['2', 'Bo', 'Rome'],
    ]);
    expect(warnings).toContain('lines_unquoted');
  });

  test('are found far below the first plain lines', async () => {
    const { rows } = await read(`id,name\n${'1,Bo\n'.repeat(300)}"2,""Lee, A"""\n`);
    expect(rows.at(-1)).toEqual(['2', 'Lee, A']);
  });

  test.each([
    ['addresses', 'address\n"1 Main St, Ely, UK"\n"2 Mill Rd, Rye, UK"\n"Rose Cottage, Ayr, UK"\n'],
    ['addresses without a header', '"Oak House, 12, Ely"\n"Elm Farm, 7, Rye"\n"Ash Lodge, 9, Ayr"\n'],
    ['sentences', '"Well, no"\n"He said, ""go"""\n"Yes, please"\n'],
    ['names', '"Name, in full"\n"Lee, Ann"\n"Roe, Al"\n'],
    ['lists', '"tags"\n"red,green,blue"\n"oak,elm,ash"\n"a,b,c"\n'],
    ['lists of numbers', 'sizes\n"1,2,3"\n"4,5,6"\n"7,8,9"\n'],
    ['amounts', '"1,234,567"\n"2,345,678"\n'],
    ['places', '"51.5,-0.12"\n"48.8,2.35"\n'],
  ])('are not found in a column of %s', async (_, file) => {
    const { names, dialect } = await read(file);
    expect([names.length, dialect.quotedLines]).toEqual([1, undefined]);
  });

  test.each([
    ['a quoted title', '"Sales, March"\nid,name\n1,Bo\n2,Cy\n'],
    ['rows with only a first cell', 'name,age\n"Lee,A",\n"Roe,B",\n"Poe,C",\nBo,4\n'],
  ])('are not found in a table with %s', async (_, file) => {
    expect((await read(file)).dialect.quotedLines).toBeUndefined();
  });
});

describe('a drawn table', () => {
  test.each([
    ['Markdown', '| id | town |\n|---:|:--|\n| 1 | "Ely, UK |\n|  2 |  |\n'],
    ['Markdown without padding', '|id|town|\n|-|-|\n|1|"Ely, UK|\n|2||\n'],
    ['Markdown without a frame', 'id | town\n--- | ---\n1 | "Ely, UK\n2 |\n'],
    ['a code fence', '```\n  | id | town |\n  |---|---|\n  | 1 | "Ely, UK |\n  | 2 | |\n```\n'],
    [
      'mysql',
      '+----+----------+\n| id | town     |\n+----+----------+\n|  1 | "Ely, UK |\n|  2 |          |\n+----+----------+\n2 rows in set (0.00 sec)\n',
    ],
    ['psql', ' id |   town   \n----+----------\n  1 | "Ely, UK\n  2 | \n(2 rows)\n\n'],
    [
      'box characters',
      '┌────┬──────────┐\n│ id │ town     │\n├────┼──────────┤\n│ 1  │ "Ely, UK │\n│ 2  │          │\n└────┴──────────┘\n',
    ],
  ])('gives its cells: %s', async (_, file) => {
    const { names, rows, warnings } = await read(file);
    expect([names, ...rows]).toEqual([
      ['id', 'town'],
      ['1', '"Ely, UK'],
      ['2', null],
    ]);
    expect(warnings).toContain('drawn_table');
  });

  test("reads Markdown's escaped bar as text", async () => {
    expect((await read('| id | sign |\n|---|---|\n| 1 | a\\|b |\n')).rows.at(-1)).toEqual(['1', 'a|b']);
  });

  test.each([
    ['a quoted field', 'id,note\n1,"see\n| a | b |\n|---|---|\n| 1 | 2 |\n| 3 | 4 |\n"\n'],
    ['a file whose first row is dashes', 'id|town\n-|-\n2| Rye\n'],
    ['a file with an empty first column', '|id|town\n|1|Ely\n|2|Rye\n'],
  ])('is not found in %s', async (_, file) => {
    expect((await read(file)).warnings).not.toContain('drawn_table');
  });
});
