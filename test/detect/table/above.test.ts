import { describe, expect, test } from 'vitest';
import { detect } from '../../../src/detect/detect.js';
import { describeDialect } from '../../../src/plan/layout.js';
import { defaultsOf, ENGINE_SETTINGS } from '../../../src/plan/settings.js';
import { checked } from '../../support/engine.js';

const limits = defaultsOf(ENGINE_SETTINGS);
const layoutOf = (text, options = {}) => detect({ bytes: Buffer.from(text), endsFile: true }, checked(options), limits);
const codesOf = (text, options) => layoutOf(text, options).warnings.map(({ code }) => code);
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

/** In each file `▶` marks the first row. The layout must start there, have these labels, and survive a round trip. */
function starts(files) {
  test.each(files)('%s', (_, marked, labels) => {
    const text = marked.replace('▶', '');
    const layout = layoutOf(text);
    expect([layout.labels.map((label) => label?.trim() ?? '').join('|'), layout.dataStart.offset]).toEqual([
      labels,
      Buffer.byteLength(marked.slice(0, marked.indexOf('▶'))),
    ]);
    if (marked.indexOf('▶') > marked.indexOf('\n') + 1) expect(layout.warnings).not.toEqual([]);
    expect({ ...layoutOf(text, describeDialect(layout.dialect)), warnings: [] }).toEqual({ ...layout, warnings: [] });
  });
}

const PAYMENTS = 'Date,Payee,Amount\n▶2031-01-13,Kiosk,4.50\n2031-01-14,Baker,2.25\n2031-01-15,Rent,900.00\n';
const PAID = 'Date|Payee|Amount';
const TRACE = `▶${lines(4, (n) => `0.00${n},1.${n}`)}`;
const TRACES = `▶${lines(4, (n) => `0.00${n},1.${n},2.${n}`)}`;

describe('the header is found below', () => {
  starts([
    ['settings as wide as the table', `Model,QX7\nFirmware,2.1\nPoints,4\nTIME,CH1\n${TRACE}`, 'TIME|CH1'],
    ['settings with unknown keys', `Prüfling,Welle\nLast,40\nTag,2031-01-02\nWeg,Kraft\n${TRACE}`, 'Weg|Kraft'],
    ['settings that end in a word', `Points,4\nOperator,Jo\nt,U\n${TRACE}`, 't|U'],
    ['settings with a header', `Parameter,Value\nGain,4\nFilter,on\n\nnm,Abs\n${TRACE}`, 'nm|Abs'],
    ['a single setting', `Sample rate,1000\nTime,Force\n${TRACE}`, 'Time|Force'],
    [
      'settings for each channel',
      `Model,QX7,\nChannel,A,B\nVertical Scale,1,2\nLabel,,\nTIME,A,B\n${TRACES}`,
      'TIME|A|B',
    ],
    ['settings with units', `Record Length,4,Points\nSample Interval,0.001,s\nTime,A,B\n${TRACES}`, 'Time|A|B'],
    ['more settings than rows', `${lines(30, (n) => `key${n},${n % 2 ? n : 'on'}`)}\n${PAYMENTS}`, PAID],
    ['settings in sections', `[Header]\nVersion,4\nChemistry,Fast\n\n[Reads]\n151\n151\n\n[Data]\n${PAYMENTS}`, PAID],
    [
      'labels with colons',
      `Series,Long bonds,Bills\nUnit:,Percent,Percent\nMultiplier:,1,1\nCode:,X/L,X/B\nTime Period,LB,TB\n${TRACES}`,
      'Time Period|LB|TB',
    ],
    [
      'an account in pairs',
      `Name:,Jo\nAccount:,123\nFrom:,2031-01-01\nTo:,2031-01-31\nBalance:,5.00\nKind:,Savings\n${PAYMENTS}`,
      PAID,
    ],
    ['padded pairs', `Holder,Jo Doe,\nIBAN,XX00 1234,\nBalance,5.00,\n${PAYMENTS}`, PAID],
    [
      'two pairs to a line',
      `Name:,Jo,Branch:,Ely\nAccount:,123,Currency:,GBP\nFrom:,2031-01-01,To:,2031-01-31\n\n${PAYMENTS}`,
      PAID,
    ],
    ['a summary as wide as the table', `Account,Owner,Balance\n123,Jo,5.00\n\n${PAYMENTS}`, PAID],
    ['a summary with no gap', `Source,Town,Latitude\nMast,Ely,52.4\nHour,Wind,Rain\n${TRACES}`, 'Hour|Wind|Rain'],
    [
      'a wider summary',
      `Account,Owner,Kind,Opened,Currency,Balance\n123,Jo,Savings,2030-01-01,GBP,5.00\n\n${PAYMENTS}`,
      PAID,
    ],
    ['balances', `Summary,,Sum\nOpening balance,,1.00\nTotal credits,,2.00\nTotal debits,,3.00\n\n${PAYMENTS}`, PAID],
    ['one line of account data', `12345678,2031-01-01,2031-01-31\n\n${PAYMENTS}`, PAID],
    ["a logger's line", `LOG5,Mast,4471\nTIMESTAMP,RECORD,Wind\n${TRACES}`, 'TIMESTAMP|RECORD|Wind'],
    ['a title with as many commas', `Payments, by day, in pounds\n${PAYMENTS}`, PAID],
    ['a dated title', `Payments for March 3, 2031, all accounts\n${PAYMENTS}`, PAID],
    ['a title and a period', `Payments,,\nFrom 2031-01-01,To 2031-01-31,\n${PAYMENTS}`, PAID],
    [
      'a padded address',
      `Town Bank,,\nJO DOE,,Branch :ELY\n1 HIGH ST,,City :ELY\nELY,,Phone :123\n****,****,****\n${PAYMENTS}`,
      PAID,
    ],
    [
      'sentences with commas',
      `${lines(6, (n) => `Note ${n}, which is long, ${'and longer, '.repeat(1 + (n % 2))}ends here`)}${PAYMENTS}`,
      PAID,
    ],
    ['numbers with unknown labels', `Spalt,4\nLampe,2\nZyklen,9\nWeg,Kraft\n${TRACE}`, 'Weg|Kraft'],
    ['an account without rows', 'Account:,123\nBalance:,5.00\nOwner:,Jo\n\nDate,Payee,Amount\n▶', PAID],
    [
      'a title, with a name too few',
      'Payments\nDate,Payee,Amount,Balance\n▶2031-01-13,Kiosk,4.50,9.00,x\n2031-01-14,Baker,2.25,6.75,y\n2031-01-15,Inn,1.00,5.75,z\n',
      `${PAID}|Balance|`,
    ],
    ['a code fence', `\`\`\`csv\n${PAYMENTS}`, PAID],
    ['a rule', `==========\n${PAYMENTS}`, PAID],
    [
      'settings, above words',
      'Owner:,Jo,\nCreated:,2031-01-01,\n\nName,Job,City\n▶Al,baker,Ely\nCy,pilot,Rye\n',
      'Name|Job|City',
    ],
    [
      'settings, above amounts of any locale',
      'Konto;123;\nSaldo;5,00 EUR;\nTag;Text;Betrag\n▶1. Mai;Tee;1 200,50 kr\n2. Mai;Brot;2 100,00 kr\n',
      'Tag|Text|Betrag',
    ],
  ]);
});

describe('the first table is kept', () => {
  const SECOND = 'year,total\n2030,5\n2031,6\n2032,7\n2033,8\n';
  starts([
    ['above a longer one', `name,score\n▶Jo,5\nAl,6\n\n${SECOND}`, 'name|score'],
    ['with unknown names', `pump,flow\n▶P1,5\nP2,6\n\n${SECOND}`, 'pump|flow'],
    ['of words', `name,city\n▶Jo,Ely\nAl,Rye\n\n${SECOND}`, 'name|city'],
    ['of accounts', `account,balance\n▶Bank,5\nTotal assets,6\nCash,7\n\n${SECOND}`, 'account|balance'],
    ['with one row, above its header again', 'id,w,h\n▶1,2,3\n\nid,h,w\n4,5,6\n7,8,9\n', 'id|w|h'],
    ['with a row of words in it', 'id,w,h\n▶1,2,3\nnone,lost,gone\n4,5,6\n7,8,9\n', 'id|w|h'],
    ['with a pair of words in it', 'name,score\n▶Jo,5\nAl,absent\nCy,6\nDi,7\n', 'name|score'],
    [
      'with a row of words second',
      'Account,Owner,Balance\n▶123,Jo,5\nnew,Al,pending\n124,Cy,6\n125,Di,7\n',
      'Account|Owner|Balance',
    ],
    ['that is all settings', 'key,value\n▶Model,QX7\nPoints,4\nMode,fast\nRate,5\nScale,6\n', 'key|value'],
    [
      'with colons in its names',
      'dc:title,dc:creator,dc:extent\n▶Emma,Austen,unknown\nUlysses,Joyce,730\nKim,Kipling,368\n',
      'dc:title|dc:creator|dc:extent',
    ],
    ['with spaces in its header alone', 'name, city, age\n▶Jo,Ely,unknown\nAl,Rye,41\nCy,Wem,29\n', 'name|city|age'],
    ['with a pair of keys in it', 'setting,value\n▶speed,4\nport,80\nname,label\nsize,5\nlimit,6\n', 'setting|value'],
    ['without a header', '▶1,2,3\nnone,lost,gone\n4,5,6\n7,8,9\n1,5,9\n', '||'],
    ['with numbers like years', 'item,price,stock\n▶tea,1999,2000\njam,450,12\nrye,300,7\n', 'item|price|stock'],
  ]);
});

describe('a header of several records is joined', () => {
  starts([
    ['years under a group', 'Region,Sales,\n,2030,2031\n▶North,5,6\nSouth,7,8\n', 'Region|Sales 2030|2031'],
    ['years over groups', 'Staff;;\n;2030;2030\n;men;women\n▶North;5;6\nSouth;7;8\n', '|2030 men|2030 women'],
    [
      'dates among the tiers',
      'Table 4\n;;Day;Day\n;;31.12.2030;31.12.2030\n;;men;women\n▶01;North;5;6\n02;South;7;8\n',
      '||Day 31.12.2030 men|Day 31.12.2030 women',
    ],
    [
      'places over measures',
      'Saved 2031/01/10\n\n,東,西\n,雨量(mm),雨量(mm)\n▶2031年1月1日,2.5,6.9\n2031年1月2日,1.0,3.5\n',
      '|東 雨量(mm)|西 雨量(mm)',
    ],
    ['groups under a title', 'Sizes\n\n,Box,,Bag,\nid,w,d,w,d\n▶1,2,3,4,5\n2,3,4,5,6\n', 'id|Box w|d|Bag w|d'],
    ['one year under titles', 'Table 1\nStaff by year;;\n;;2030\n▶Clerks;men;88\nClerks;women;91\n', '||2030'],
  ]);
});

describe('a header in a comment', () => {
  starts([
    ['is its last line', `# Gauge 14\n# t,level\n${TRACE}`, 't|level'],
    ['may be its only line', `# t,level\n${TRACE}`, 't|level'],
    ['may have spaces for delimiters', `# t level\n${TRACE.replaceAll(',', ' ')}`, 't|level'],
    ['may have two marks', `#Rig: 4\n##t,level\n${TRACE}`, 't|level'],
    ['may be quoted', `# Gauge\n#"t, s","level"\n${TRACE}`, 't, s|level'],
    ['may have units below it', `#t,level\n#s,m\n${TRACE}`, 't s|level m'],
    ['may follow percent signs', `% Model: beam\n% x,stress\n${TRACE}`, 'x|stress'],
    ['is not a sentence', '▶# Gauge 14\n# Made today, by hand\n1,2.5\n2,3.5\n', '|'],
    ['yields to a header below it', `# Gauge\n# north,south\nt,level\n${TRACE}`, 't|level'],
    ['is not a name that starts with the mark', `# of items,price\n${TRACE}`, '# of items|price'],
  ]);

  test('keeps its mark with an empty headerPrefix', () => {
    expect(layoutOf('# t,level\n1,2\n3,4\n', { headerPrefix: '' }).labels).toEqual(['# t', 'level']);
  });
});

describe('records that describe the columns are skipped', () => {
  starts([
    ['labelled units', 'Name,Load,Flow\nUnits,kN,cubits\n▶A,1,2\nB,3,4\n', 'Name|Load|Flow'],
    ['one unit', 'Site,Depth\n-,m\n▶A,1\nB,3\n', 'Site|Depth'],
    ['a date format', 'Day,Site,Depth\nyyyy-mm-dd,text,m\n▶2031-01-01,A,1\n2031-01-02,B,3\n', 'Day|Site|Depth'],
    ['column formats', 'agency\tsite\tflow\n5s\t15s\t14n\n▶GS\t0329\t100\nGS\t0329\t110\n', 'agency|site|flow'],
    [
      'questions',
      'Start,Q1,Q2,Q3\nStart date,How old?,How tall?,Why?\n▶2031-01-01,41,180,fun\n2031-01-02,29,170,pay\n',
      'Start|Q1|Q2|Q3',
    ],
    [
      'variable names under units',
      'Name,Load,Flow,Head\nUnits,kN,l/s,m\n[0],p_load,p_flow,p_head\n▶A,1,2,3\nB,3,4,5\n',
      'Name|Load|Flow|Head',
    ],
    ['but not a row with a name of its own', 'Name,Top,Shoe\n▶Jo,M,L\nAl,38,40\nCy,40,42\n', 'Name|Top|Shoe'],
    ['nor a row with a date', 'Day,Rain,Snow\n▶2031-01-01,T,M\n2031-01-02,1.5,0\n2031-01-03,2.5,1\n', 'Day|Rain|Snow'],
  ]);

  test.each([
    ['skipped', 'Name,Load,Flow\nUnits,kN,[l/s]\nA,1,2\n', [null, 'kN', 'l/s']],
    ['joined into the names', 'id,w,h\n,cm,m\na,1,2\nb,3,4\n', [null, 'cm', 'm']],
    ['not taken from the names under a group', 'Left,,Right,\nx,y,x,y\n1,2,3,4\n5,6,7,8\n', undefined],
  ])('units are %s', (_, text, units) => {
    expect(layoutOf(text).units).toEqual(units);
  });
});

describe('a header that is one name short', () => {
  starts([
    ['has row names before it, if they are quoted', '"w","h"\n▶"oak",1,2\n"elm",3,4\n', '|w|h'],
    ['or numbered', 'w\tkind\n▶1\t5\toak\n2\t6\telm\n3\t7\tash\n', '|w|kind'],
    ['or label a matrix', 's1\ts2\n▶ACT\t1\t2\nMYC\t3\t4\n', '|s1|s2'],
    ['even with one name', '"x"\n▶"1" 2.5\n"2" 3.5\n"3" 4.5\n', '|x'],
    ['but not if they repeat', '"w","h"\n▶"oak",1,2\n"oak",3,4\n"elm",3,4\n', 'w|h|'],
    ['nor if it names the key', 'id\tw\n▶1\t5\toak\n2\t6\telm\n3\t7\tash\n', 'id|w|'],
  ]);
});

describe('there is no header', () => {
  starts([
    ['in a single row', '▶2031-03-14,Kiosk,Card,Food,20.59\n', '||||'],
    ['for one odd cell', '▶2031-01-01,71,Pending\n2031-01-02,72,2.50\n2031-01-03,73,3.50\n', '||'],
    ['above codes of its pattern', '▶KT101,Bolt\nKT102,Nut\nKT103,Cap\n', '|'],
    ['above dates in any script', '▶2031年1月1日,茶\n2031年1月2日,米\n2031年1月12日,塩\n', '|'],
    ['below a code fence', '```\n▶1,2,3\n3,4,5\n', '||'],
    ['unless it is a header alone', 'name,2030,2031,total\n▶', 'name|2030|2031|total'],
    ['or names that look like codes', 'name,CH100\n▶a,CH101\nb,CH102\n', 'name|CH100'],
  ]);
});

describe('above words', () => {
  const PEOPLE = 'Tomas,Welder,Brno\nNoor,Pilot,Delft\nKemal,Nurse,Izmir\n';

  test.each(['Ilse,Baker,Graz', 'Ilse,Baker,Kansas City', 'Ilse,Manager,Graz'])(
    'the first record %s is warned of',
    (first) => {
      expect(codesOf(`${first}\n${PEOPLE}`)).toEqual(['header_guessed']);
      expect(codesOf(`${first}\n${PEOPLE}`, { header: true })).toEqual([]);
    },
  );

  test('a first record that differs from the rest in one word is warned of', () => {
    expect(codesOf(`Pending,Kiosk,4.50\n${lines(4, (n) => `2031-01-1${n},Inn,2.${n}`)}`)).toEqual([
      expect.stringMatching(/^header_(guessed|not_found)$/),
    ]);
  });

  test.each([
    'Name,Trade,Town',
    'Vorname,Beruf,Wohnort',
    'Prénom,Métier,Ville',
    'Nombre,Oficio,Ciudad',
    'Imię,Zawód,Miasto',
    'Имя,Профессия,Город',
    '氏名,職業,都市',
    '이름,직업,도시',
    'FirstName,JobTitle,HomeTown',
    'wizard,craft,lair',
    'WIZARD,CRAFT,LAIR',
    'a,b,c',
  ])('the header %s is not', (header) => {
    expect(codesOf(`${header}\n${PEOPLE}`)).toEqual([]);
  });
});
