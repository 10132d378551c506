import { expect, test } from 'vitest';
import { styleOfFormat } from '../../../../src/engine/input/xlsx/number-formats.js';

test.each([
  ['date', ['yyyy-mm-dd', 'DD/MM/YYYY;@', 'mmm', '[$-411]ge.m.d', 'yyyy"年"m"月"', '[$-x-sysdate]dddd, mmmm dd']],
  ['time', ['h:mm', 'mm:ss', 'mm:ss.000', '[$-F400]h:mm:ss AM/PM', 'h"時"mm"分"', 'hh:mm:ss,000']],
  ['datetime', ['m/d/yy h:mm', 'yyyy-mm-dd"T"hh:mm:ss.000', 'mmm h:mm']],
  ['duration', ['[h]:mm', '[mm]:ss', '[ss].00', '[HH]:MM:SS']],
  ['general', ['General', '0', '@', '00.00', '0,000', '00%', '00E+00', '# 00/00', '$00', '[Red]0', '"', '[', '']],
  ['general', ['0 "days"', '0\\d', '0.0 m', '0 USD', '#,##0_);[Red](#,##0)', '_-* #,##0\\ _k_r_-', 'General m']],
])('knows the formats of the kind %s', (kind, formats) => {
  for (const format of formats) expect(styleOfFormat(format), format).toEqual({ kind });
});

test.each([
  ['00000', 5],
  ['00000\\-0000', 9],
  ['000-00-0000', 9],
  ['[Blue]000;-0', 3],
  ['"No. 0"0000', 4],
])('counts the digits of the code %s', (format, digits) => {
  expect(styleOfFormat(format)).toEqual({ kind: 'zeros', digits });
});
