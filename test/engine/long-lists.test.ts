import { expect, test } from 'vitest';
import { engineParse } from '../support/engine.js';

test.each([32, 33, 64, 100_000])('exactly the listed texts are null, among %i null values', async (count) => {
  const listed = Array.from({ length: count - 3 }, (_, index) => `n${index}`);
  const nullValue = [...listed, 'größe', '-1', '-1'];
  const nulls = [...listed.slice(0, 2000), ...nullValue.slice(-4)];
  const others = ['n', `n${count}`, 'N0', 'n0 ', 'grösse', '-10', '1'];
  const file = `a\n${[...nulls, ...others, '"n0"'].join('\n')}\n`;
  const { lines } = await engineParse(Buffer.from(file), { nullValue, header: true, delimiter: ',', trim: false });
  expect(lines.slice(1, -1).map(({ data }) => data.a)).toEqual([...nulls.map(() => null), ...others, 'n0']);
});

test('a number in a long list of null values is null in a typed column', async () => {
  const nullValue = Array.from({ length: 100 }, (_, index) => String(-1 - index));
  const { lines } = await engineParse(Buffer.from('a,b\n-100,x\n-101,y\n'), { nullValue, types: 'infer' });
  expect(lines.slice(1, -1).map(({ data }) => data.a)).toEqual([null, -101]);
});
