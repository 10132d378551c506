import { describe, expect, test } from 'vitest';
import { detect } from '../../../src/detect/detect.js';
import { defaultsOf, ENGINE_SETTINGS } from '../../../src/plan/settings.js';
import { checked } from '../../support/engine.js';

const limits = defaultsOf(ENGINE_SETTINGS);
const dialectOf = (text) => detect({ bytes: Buffer.from(text), endsFile: true }, checked({}), limits)?.dialect;
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');

describe('an apostrophe', () => {
  test.each([
    ['a few quoted words', "id,word,note\n1,'oak',tree\n2,elm,'tall'\n3,ash,grey\n4,'fir',green\n"],
    ['quoted titles among plain ones', "id,title\n1,'Blue Moon'\n2,Red Sky\n3,'Old Road'\n4,'New Day'\n"],
    ['a column of literals', `name,type,default\n${lines(20, (n) => `field${n},varchar,'x${n}'`)}`],
    ['guarded codes', `name,account\n${lines(20, (n) => `Jo Doe,'00${n}'`)}`],
    ['ditto marks', "town,county\nAyr,Kent\nRye,''\nDeal,''\n"],
    ['feet and minutes', "name,height,place\nJo,5'11,51°30'\nAl,6',48°51'\n"],
    ['Python lists', `id;tags\n${lines(9, (n) => `${n};['a', 'b', 'c']`)}`],
    ['Python lists in double quotes', `id,tags,word\n${lines(9, (n) => `${n},"['a','b','c']",'x'`)}`],
    ['SQL', `id\tquery\n${lines(9, (n) => `${n}\tselect 1 where a in ('x','y','z')`)}`],
    ['literals beside double quotes', `key,value\n"a b",1\n${lines(9, (n) => `key${n},'v'`)}`],
    ['a pair on different lines', "id,text\n1,'tis so\n2,the boys'\n3,'twas\n4,the girls'\n"],
    ['one saying among many apostrophes', `id,text\n${lines(30, (n) => `${n},it's Jo's`)}30,'Well, no'\n`],
    ['one saying in a ragged file', `a,b\n${lines(300, (n) => (n % 9 ? `${n},x` : `${n},x,y`))}7,'Well, no'\n`],
  ])('is text in %s', (_, text) => {
    expect(dialectOf(text)).toMatchObject({ quote: '"', delimiter: /[,;\t]/.exec(text)?.[0] });
  });

  test.each([
    ['every field', "'id','name'\n'1','Jo'\n'2','Al'\n"],
    ['all text below a plain header', "id,name,town\n1,'Jo','Ayr'\n2,'Al',NULL\n"],
    ['the header of a table of numbers', `'x','y'\n${lines(50, (n) => `${n},2`)}`],
    ['only what has a delimiter', `id,name\n${lines(30, (n) => `${n},Jo Doe`)}30,'Roe, Al'\n`],
    ['a delimiter in every row', lines(9, (n) => `${n},plain,'Roe, Al'`)],
    ['only what has a line end', "id,note\n1,plain\n2,'two\nlines'\n3,plain\n"],
    ['only what has a space', "kind,job\nnew,'no job'\nold,clerk\n'very old','bus driver'\n"],
    ['text with double quotes', `id,kind,note\n1,a,'say "hi"'\n2,b,plain\n`],
  ])('is the quote when it encloses %s', (_, text) => {
    expect(dialectOf(text)).toMatchObject({ quote: "'", delimiter: ',' });
  });
});

describe('a tab', () => {
  test.each([
    ['after values', ',', `time,shop,order\n${lines(8, (n) => `2031-01-01 10:0${n}\t,Kiosk,555${n}\t`)}`],
    ['before values', ';', `order;shop;ref\n${lines(8, (n) => `\t555${n};Kiosk;\t77${n}`)}`],
    ['after every value', ',', `a\t,b\t,c\t\n${lines(8, (n) => `${n}\t,x\t,7\t`)}`],
  ])('is no delimiter %s', (_, delimiter, text) => {
    expect(dialectOf(text)).toMatchObject({ delimiter, header: true, fieldCount: 3 });
  });

  test('is the delimiter though some values end in a comma', () => {
    expect(dialectOf(`id\tline\tn\n${lines(8, (n) => `${n}\tDear Jo,\t5`)}`)?.delimiter).toBe('\t');
  });
});

describe('a short table', () => {
  const table = (delimiter) => `time,temp,wind\n${lines(3, (n) => `${n},3.${n},1.4`)}`.replaceAll(',', delimiter);
  const legend = lines(9, (n) => `${'abcdefghi'[n]}: what it means`);
  test.each([
    ['a legend below', ',', `${table(',')}\n${legend}`],
    ['a legend right below', ';', table(';') + legend],
    ['settings above', '\t', `${lines(12, (n) => `Gain ${n}: ${n}`)}\n${table('\t')}`],
    ['settings with tabs', ',', `${lines(12, (n) => `Gain ${n}:\t${n}`)}\n${table(',')}`],
    [
      'prose with commas',
      ';',
      `${table(';')}\n${lines(12, (n) => `Values are rounded${', and may change'.repeat(n % 3)}`)}`,
    ],
  ])('keeps its delimiter beside %s', (_, delimiter, text) => {
    expect(dialectOf(text)?.delimiter).toBe(delimiter);
  });

  test.each([
    ['numbers between spaces', ' ', `${table(',')}\n${lines(60, (n) => `${n} 2.5 3.5 4`)}`],
    ['accounts', ':', lines(30, (n) => `user${n}:x:${n}:${n}:Jo${n < 3 ? ',,,' : ''}:/bin/sh`)],
  ])('does not outvote a long one of %s', (_, delimiter, text) => {
    expect(dialectOf(text)?.delimiter).toBe(delimiter);
  });
});
