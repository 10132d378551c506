import { expect, test } from 'vitest';
import { refuseMarkup } from '../../../src/detect/encoding/markup.js';
import { encode } from '../../support/encode.js';
import { engineParse } from '../../support/engine.js';

const TABLE = '<table border="1">\n\t<tr><td>Lee, Ann</td>\t<td>1,5</td></tr>\n</table>';
const EXCEL_2003 = '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">\n<Worksheet/></Workbook>';

test.each([
  ['html', TABLE],
  ['html', TABLE.replaceAll('\n', '').toUpperCase()],
  ['html', `\ufeff\r\n<!DOCTYPE html>\n<html><head><style>a, b { top: 0; }</style></head><body>${TABLE}`],
  ['html', `<style>.text { mso-number-format: \\@; }</style><div>${TABLE}</div>`],
  ['html', `<h1>Sales, 2031</h1>${TABLE}`],
  ['html', '<html xmlns:x="urn:schemas-microsoft-com:office:excel">\n<head>'],
  ['html', 'MIME-Version: 1.0\r\nX-Document-Type: Workbook\r\nContent-Type: multipart/related; boundary="a"\r\n'],
  ['spreadsheetml', `<?xml version="1.0"?>\n<?mso-application progid="Excel.Sheet"?>\n${EXCEL_2003}`],
  ['spreadsheetml', EXCEL_2003],
])('refuses %s that poses as a workbook, and says how to save it: %j', (format, text) => {
  const message = expect.stringContaining('save it as xlsx or CSV');
  for (const encoding of ['utf-8', 'utf-16le', 'utf-16be']) {
    expect(() => refuseMarkup(encode(text, encoding))).toThrow(
      expect.objectContaining({ code: 'unsupported_format', details: { format }, message }),
    );
  }
});

const CELL = '<table><tr><td>x</td></tr></table>';

test.each([
  `${CELL},1\n${CELL},2\n`,
  `${CELL}\t1\n${CELL}\t2\n`,
  `"${TABLE.replaceAll('"', '""')}",1\n`,
  `<html><body>${CELL}</body></html>;spam\n`,
  `<b>name</b> in full,body\nAnn,<p>${CELL}</p>\n`,
  `<id>,body\n1,${CELL}\n`,
  '<table>,a table\n<tr>,a row\n<td>,a cell\n',
  '<TICKER>,<DATE>\nAB,20310419\n',
])('reads a table whose cells hold HTML: %j', async (text) => {
  expect((await engineParse(Buffer.from(text), {}, {})).failure).toBeUndefined();
});

test('refuses an HTML table even if a delimiter is stated', async () => {
  expect((await engineParse(Buffer.from(TABLE), { delimiter: ',' }, {})).failure.code).toBe('unsupported_format');
});
