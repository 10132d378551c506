import { describe, expect, test } from 'vitest';
import { detect } from '../../../src/detect/detect.js';
import { describeDialect } from '../../../src/plan/layout.js';
import { defaultsOf, ENGINE_SETTINGS } from '../../../src/plan/settings.js';
import { checked } from '../../support/engine.js';

const limits = defaultsOf(ENGINE_SETTINGS);
const layoutOf = (text, options = {}) => detect({ bytes: Buffer.from(text), endsFile: true }, checked(options), limits);
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

const PLAIN = {
  delimiter: ',',
  quote: '"',
  escape: 'double',
  padded: false,
  trailingDelimiter: false,
  skipLines: 0,
  comment: undefined,
  header: true,
  headerRows: undefined,
  ragged: 'error',
};
const HEADERLESS = { header: false, warns: ['header_not_found'] };
const GUESSED = { warns: ['header_guessed'] };
const titled = (skipLines) => ({ skipLines, warns: ['titles_skipped'] });
const commented = (comment) => ({ comment, warns: ['comments_skipped'] });
const COMMAS_AS_TEXT = { delimiter: '\t', fieldCount: 1, warns: ['delimiter_guessed'] };

/** Each file must differ from plain CSV in just the ways listed, and have the same layout when that is sent back. */
function reads(files) {
  test.each(files)('%s', (_, text, { warns = [], names, options, ...differences } = {}) => {
    const layout = layoutOf(text, options);
    expect(layout.dialect).toMatchObject({ ...PLAIN, ...differences });
    expect(layout.warnings.map(({ code }) => code)).toEqual(warns);
    if (names) expect(layout.sourceColumns).toEqual(names);
    expect({ ...layoutOf(text, describeDialect(layout.dialect)), warnings: [] }).toEqual({ ...layout, warnings: [] });
  });
}

describe('the delimiter', () => {
  reads([
    ['semicolons between decimal commas', '1,5;2,25\n3,5;4,75\n', { delimiter: ';', ...HEADERLESS }],
    ['semicolons between names with commas', 'Doe, Jo;Oslo\nRoe, Al;Rome\n', { delimiter: ';', ...GUESSED }],
    ['tabs between lists', 'a.png\t1,2,3\t4,5,6\nb.png\t7,8,9\t1,2,3\n', { delimiter: '\t', ...GUESSED }],
    ['commas between lists', 'id,tags\n1,a|b|c\n2,d|e|f\n3,g;h;i\n'],
    ['commas between links', 'http://a.org/x,http://b.org/y\nhttp://a.org/z,http://b.org/w\n', HEADERLESS],
    ['a comma after a link', 'http://a.org/x,5\nhttp://a.org/z,7\n', HEADERLESS],
    ['a comma before an address', 'jo,jo@a.org\nal,al@a.org\n', HEADERLESS],
    ['a comma between two numbers', '1,5\n2,7\n3,9\n', HEADERLESS],
    ['a comma after a time', '10:00:00,5\n10:00:01,7\n', HEADERLESS],
    ['pipes between sentences', 'id|note\n1|Red, or green\n2|Big, and heavy\n', { delimiter: '|' }],
    ['spaces', 'id name score\n1 Jo 4.5\n2 Al 3.5\n3 Cy 2.0\n', { delimiter: ' ' }],
    ['spaces and quotes', 'id name\n1 "Jo Doe"\n2 "Al, Roe"\n3 Cy\n', { delimiter: ' ', warns: [] }],
    ['aligned columns', '  x     y\n  1   2.5\n 10  12.5\n100   0.5\n', { delimiter: ' ', padded: true }],
    ['colons', lines(6, (n) => `user${n}:x:${n}:${n}:/home/u${n}:/bin/sh`), { delimiter: ':', ...HEADERLESS }],
    ['hashes', 'id#name#age\n1#Jo#30\n2#Al#41\n3#Cy#52\n', { delimiter: '#' }],
    ['double pipes', 'id||name\n1||Jo\n2||a|b\n', { delimiter: '||', names: ['id', 'name'] }],
    ['pipes around empty fields', 'a||c|d\n1||3|4\n', { delimiter: '|' }],
    [
      'double colons',
      '1::Up (2009)::Comedy\n2::Alien: Two::Horror\n3::Heat::Crime\n',
      { delimiter: '::', ...HEADERLESS },
    ],
    ["Hive's Ctrl-A", 'id\x01note\n1\x01a,b\n2\x01c,d\n', { delimiter: '\x01' }],
    ['comma and space', 'id, name\n1, Jo\n2, "Roe, Al"\n', { padded: true }],
    ['a space in one value', 'id,name\n1, Jo\n2,Al\n'],
    ['a sep= line', 'sep=|\na,b|c\n1,2|3\n', { delimiter: '|', skipLines: 1 }],
    ['a quoted sep= line, and a title', '"sep=;"\nSales\na;b\n1;2\n', { delimiter: ';', ...titled(2) }],
    ['a sep= line under a stated delimiter', 'sep=;\na,b\n1,2\n', { options: { delimiter: ',' }, skipLines: 1 }],
    ['a header alone', 'id;name', { delimiter: ';' }],
    ['a header over short rows', 'id;name\n1\n2\n', { delimiter: ';', fieldCount: 2 }],
  ]);
});

describe('one column', () => {
  const one = { fieldCount: 1 };
  reads([
    ['names', 'full name\nJo Doe\nAl Roe\nCy Poe\nDi Low\n', one],
    ['addresses', `address\n${lines(30, (n) => `${n} High Street`)}`, one],
    ['numbered things', `name\n${lines(30, (n) => `Item ${n}`)}`, one],
    ['sentences of one length', lines(9, () => 'It was very good.'), one],
    ['prose', 'note\nWell, it works\nFine\nSlow, loud, and hot\nGood, thanks\n', COMMAS_AS_TEXT],
    ['surnames first', `name\n${lines(9, (n) => `Doe${'s'.repeat(n)}, Jo`)}`, COMMAS_AS_TEXT],
    ['decimal commas', `price\n${lines(30, (n) => `${n},50`)}`, COMMAS_AS_TEXT],
    ['times', lines(30, (n) => `12:${n + 10}:00`), { ...one, ...HEADERLESS }],
    ['timestamps', `seen at\n${lines(30, (n) => `2024-01-02 12:${n + 10}:00`)}`, one],
    ['links', lines(30, (n) => `https://example.org:8080/p${n}#top`), { ...one, ...HEADERLESS }],
    ['Windows paths', lines(30, (n) => `C:\\data\\${n}.txt`), { ...one, ...GUESSED }],
    ['colours', 'colour\n#ff0000\n#00ff00\n#0000ff\n', one],
    ['order numbers', lines(30, (n) => `Order #${n}`), { ...one, ...GUESSED }],
    ['labels', lines(30, (n) => `Note: see${' also'.repeat(n % 3)}`), one],
    ['tags', '#one\n#two\nthree\n', { ...one, ...GUESSED }],
    ['quoted lists', 'tags\n"a,b"\n"c,d"\n', one],
    ['a stray field', 'name\nJo\nAl,Roe\nCy\nDi\n', one],
  ]);
});

describe('quotes and escapes', () => {
  const rows = lines(300, (n) => `${n},plain`);
  reads([
    ['single quotes', "id,name\n1,'Roe, Al'\n2,'O''Neil'\n", { quote: "'" }],
    ['single quotes and backslashes', "id,name\n1,'O\\'Neil'\n2,'Al'\n", { quote: "'", escape: 'backslash' }],
    ['single quotes that show late', `id,name\n${rows}7,'Roe, Al'\n`, { quote: "'" }],
    ['apostrophes', "id,name\n1,'tis Jo's\n2,the boys'\n3,'90s\n"],
    ["Excel's mark for text", "id,zip\n1,'00123\n2,'00456\n"],
    ['one word in apostrophes', `id,name\n7,'hello'\n${rows}`],
    ['a stray quote', 'id,name\n1,"Jo\n2,Al\n'],
    ['quotes that are text', 'id,name\n1,"Big" Jo\n2,"Wee" Al\n3,Cy\n', { quote: 'none', warns: ['quotes_as_text'] }],
    ['quotes left unescaped', 'id,name\n1,"a "b" c"\n2,"d "e" f"\n3,Cy\n'],
    ['Windows paths', 'dir,size\n"C:\\temp\\",1\nD:\\,2\n"\\\\host\\share",3\n'],
    ['an escape that shows late', `id,name\n${rows}7,"a \\"b\\" c"\n`, { escape: 'backslash' }],
    ['escaped delimiters', 'id,name\n1,Roe\\, Al\n2,Jo\n', { escape: 'backslash' }],
  ]);
});

describe('titles', () => {
  reads([
    ['a title', 'Sales, by month\nid,name,sum\n1,Jo,5\n2,Al,6\n', titled(1)],
    ['a title from a spreadsheet', 'Sales;;\n;;\nid;name;sum\n1;Jo;5\n', { delimiter: ';', ...titled(2) }],
    ['a title of two lines in quotes', '"Sales\n2024"\n\nid,name\n1,Jo\n', titled(3)],
    ['a title over words', 'Staff\nname,city\nJo,Oslo\nAl,Rome\n', titled(1)],
    ['a title over padded words', 'Staff\n\nname, city\nJo, Oslo\nAl, Rome\n', { padded: true, ...titled(2) }],
    ['settings', `${lines(30, (n) => `key${n},on`)}\nt,x,y\n${lines(50, (n) => `${n},2,3`)}`, titled(31)],
    [
      'a title and no header',
      'Readings\n\n1,2\n3,4\n',
      { ...titled(2), header: false, warns: ['header_not_found', 'titles_skipped'] },
    ],
    ['empty rows', ',,\n\nid,name,sum\n1,Jo,5\n', { skipLines: 2 }],
    ['a sparse first row', '1,,\n2,Jo,5\n3,Al,6\n', HEADERLESS],
    ['a header with empty names', 'id,,\n1,Jo,5\n2,Al,6\n', { names: ['id', 'column_2', 'column_3'] }],
    ['a stated skipLines', 'Sales\nid,sum\n1,5\n', { options: { skipLines: 0 }, fieldCount: 1 }],
  ]);
});

describe('comments', () => {
  reads([
    ['at the top', '# Made today, by hand\n#\nid,name\n1,Jo\n', commented('#')],
    ['between rows', 'id,name,sum\n1,Jo,5\n# checked\n2,Al,6\n', commented('#')],
    ['after slashes', '// Made by hand\nid,name\n1,Jo\n', commented('//')],
    ['ids with a hash', 'id,name\n#123,foo\n#124,bar\n'],
    ['ids with a hash and no header', '#123,5\n#124,6\n125,7\n', HEADERLESS],
    ['a damaged row with a hash', 'id,name\n#123\n124,bar\n'],
    ['both', '# Orders\nid,name\n#123,foo\n# end\n', commented('# ')],
    ['an id with a hash that shows late', `# Orders\nid,name\n${lines(900, (n) => `${n},a`)}#9,b\n`, commented('# ')],
    ['a header with a hash', '#,name\n1,Jo\n2,Al\n', { names: ['#', 'name'] }],
    [
      'a header among the comments',
      '##v4\n##ref\n#CHROM\tPOS\nx\t10\ny\t20\n',
      { delimiter: '\t', skipLines: 2, names: ['CHROM', 'POS'], warns: ['header_in_comment'] },
    ],
  ]);
});

describe('the header', () => {
  const joined = (headerRows, ...names) => ({ headerRows, names, warns: ['header_rows_joined'] });
  const mismatch = (...names) => ({ names, warns: ['header_mismatch'] });
  const rows = lines(5, (n) => `r${n},${n},2.5`);
  reads([
    ['none', 'Jo,30,2024-01-02\nAl,41,2024-02-03\n', HEADERLESS],
    ['none, and a missing value first', 'Jo,NA,5\nAl,41,6\nCy,52,7\n', HEADERLESS],
    ['none, and a year first', '1999,5.5\n2000,6.5\n', HEADERLESS],
    ['none, and a code among numbers', 'NY,open,22Y\nNY,open,15\nNY,open,16\n', HEADERLESS],
    ['words over words', 'name,city\nJo,Oslo\n'],
    ['years', 'country,2010,2020\nPeru,1500,1700\nChad,1200,1300\n'],
    ['numbered columns', ',0,1\n0,5,6\n1,7,8\n'],
    ['dates', 'site,2024-01-01,2024-01-02\nA,1,2\nB,3,4\n'],
    ['groups', `Item,Size,\nid,w,h\n${rows}`, joined(2, 'Item id', 'Size w', 'h')],
    ['groups side by side', 'Left,,Right,\nx,y,x,y\n1,2,3,4\n5,6,7,8\n', joined(2, 'Left x', 'y', 'Right x', 'y_2')],
    ['units', `id,w,h\n,cm,m\n${rows}`, joined(2, 'id', 'w cm', 'h m')],
    ['one unit', `id,w,h\n,,$\n${rows}`, joined(2, 'id', 'w', 'h $')],
    ['repeated', `${'id,w,h\n'.repeat(3)}${rows}`, joined(3, 'id id id', 'w w w', 'h h h')],
    ['words in the first row', `id,w,h\nr,unknown,absent\n${rows}`],
    ['a stated header', `id,w,h\n,cm,m\n${rows}`, { options: { header: true } }],
    ['a lost delimiter', `idw,h\n${rows}`, mismatch('idw', 'h', 'column_3')],
    ['a surplus delimiter', `id,,w,h\n${rows}`, mismatch('id', 'column_2', 'w', 'h')],
    ['no delimiters', `id w h\n${rows}`, mismatch('id w h', 'column_2', 'column_3')],
    ['a stray quote', `id,"w,h\n${rows}`, { names: ['id', '"w', 'h'] }],
  ]);
});

describe('a trailing delimiter', () => {
  const guessed = { trailingDelimiter: true, warns: ['trailing_delimiter_guessed'] };
  reads([
    ['on every record', 'a,b,\n1,2,\n3,4,\n', { trailingDelimiter: true, names: ['a', 'b'] }],
    ['on all but the header', 'a,b\n1,2,\n3,4,\n', { ...guessed, names: ['a', 'b'] }],
    ['on most rows', 'a,b\n1,2,\n3,4\n5,6,\n', guessed],
    ['or a header that lost a delimiter', 'idname,note\n1,Jo,\n2,Al,\n3,Cy,\n', guessed],
    ['not on one row', 'a,b\n1,2,\n3,4\n5,6\n'],
    ['with no header', '1|x|\n2|y|\n', { delimiter: '|', trailingDelimiter: true, ...HEADERLESS }],
    ['not an empty column with a name', 'a,b,c\n1,2,\n3,4,\n'],
    ['not a column that is filled late', `a,b,\n${lines(900, (n) => `${n},2,`)}1,2,3\n`],
  ]);
});

describe('records that leave out their last fields', () => {
  const HEADER = 'id,name,born,note\n';
  const uneven = (...forms) => lines(30, (n) => `${n},${forms[n % forms.length]}`);
  const short = uneven('Jo', 'Al,1990-01-02', 'Cy,1985-03-04,left');
  const filled = { ragged: 'allow', fieldCount: 4, warns: ['short_rows_filled'] };
  reads([
    ['most of them', HEADER + short, filled],
    ['with tabs', (HEADER + short).replaceAll(',', '\t'), { ...filled, delimiter: '\t' }],
    ['a few of them, which are bad', HEADER + uneven('Jo', 'Al,1990-01-02,new', 'Cy,1985-03-04,left')],
  ]);

  test.each([
    ['a stated ragged=error', HEADER + short, { ragged: 'error' }],
    ['a record that is too wide', `${HEADER}${short}7,Di,1970-01-01,a,b\n`],
    ['fields missing from the middle', HEADER + uneven('Jo,new', '1990-01-02', 'Cy,1985-03-04,left')],
    ['no record that is whole', HEADER + uneven('Jo', 'Al,1990-01-02')],
    ['one table after another', `${HEADER}1,Cy,1985-03-04,left\n${uneven('Jo')}${uneven('Al,1990-01-02')}`],
    ['lines with another delimiter', HEADER + lines(30, (n) => (n % 3 ? 'a;b;c;d' : 'a,b,c,d')), { delimiter: ',' }],
  ])('are still mostly_bad with %s', (_, text, options) => {
    expect(() => layoutOf(text, options)).toThrow(expect.objectContaining({ code: 'mostly_bad' }));
  });
});

describe('what stands above the table', () => {
  const LIMIT = 100_000;
  const TABLE = 'id;name\n1;Jo\n';

  test.each([
    ['blank lines', '\n', () => ({})],
    ['blank lines and no header', '\r\n', () => ({ header: false })],
    ['empty rows', ';\n', () => ({ delimiter: ';' })],
    ['comments', '# x\n', () => ({ comment: '#' })],
    ['skipped lines', 'x\n', (count) => ({ skipLines: count })],
  ])('may be 100,000 records of %s, and no more', (_, line, optionsFor) => {
    const read = (count) => layoutOf(line.repeat(count) + TABLE, optionsFor(count));
    expect(read(LIMIT).dialect).toMatchObject({ delimiter: ';', fieldCount: 2 });
    expect(() => read(LIMIT + 1)).toThrow(expect.objectContaining({ code: 'no_header' }));
  });

  const blankSample = (options) =>
    detect({ bytes: Buffer.alloc(1 << 20, '\n'), endsFile: false }, checked(options), limits);

  test('is refused from the first sample', () => {
    expect(() => blankSample({})).toThrow(/first 100000 records/);
  });

  test('does not limit a client that resumes among blank lines', () => {
    expect(blankSample({ base: 10, column: ['a', 'b'], fieldCount: 2 }).sourceColumns).toEqual(['a', 'b']);
  });
});

test('detects nothing from base on', () => {
  const { dialect, warnings } = layoutOf('# a\n1;2\n3;4\n', { base: 10, onError: 'report' });
  expect(dialect).toMatchObject(PLAIN);
  expect(warnings).toEqual([]);
});

test('counts records with invalid bytes toward mostly_bad, unless they are repaired', () => {
  const file = Buffer.from(`id,name\n${lines(20, (n) => `${n},caf\xe9`)}`, 'latin1');
  expect(() => layoutOf(file, { encoding: 'utf-8', invalidBytes: 'error' })).toThrow(/20 of the first 20 .* encoding/);
  expect(layoutOf(file, { encoding: 'utf-8', invalidBytes: 'replace' }).sourceColumns).toEqual(['id', 'name']);
});
