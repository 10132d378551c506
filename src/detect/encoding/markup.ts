// Many "export to Excel" buttons write an HTML table or Excel 2003's XML, and name it `.xls`. These are text, so no
// signature tells them from a table, and a delimited file's first cell may hold HTML too.

import { KiB } from '../../base/units.js';
import { RowmarkError } from '../../failures/failure.js';

/** A page's styles come before its table. */
const SEARCHED_BYTES = 256 * KiB;

const FIRST_TAG = /^\s*<(?:[?!]|([a-z][a-z\d]{0,15})[\s/>:])/i;
const SPREADSHEET_ML = /<(?:\w{1,16}:)?Workbook\s[^<>]{0,1024}urn:schemas-microsoft-com:office:spreadsheet/;
const WEB_ARCHIVE = /^MIME-Version: 1\.0\r?\n(?:.{1,200}\r?\n){0,8}Content-Type: multipart\/related/i;
const OFFICE_PAGE = /<html\s[^<>]{0,1024}urn:schemas-microsoft-com:office:excel/i;
const TABLE = /<table(?:\s[^<>]{0,1024})?>\s*<(?:tr|td|th|thead|tbody|caption|col|colgroup|!--)/i;

export function refuseMarkup(bytes: Buffer): void {
  const format = markupOf(bytes);
  if (!format) return;
  const name = format === 'html' ? 'an HTML table' : 'an Excel 2003 XML spreadsheet';
  const message = `The file is ${name}, not delimited text. Open it in a spreadsheet program, save it as xlsx or CSV, and send that.`;
  throw new RowmarkError('unsupported_format', message, { format });
}

function markupOf(bytes: Buffer): 'html' | 'spreadsheetml' | undefined {
  const start = asciiOf(bytes, KiB);
  if (WEB_ARCHIVE.test(start)) return 'html';
  const firstTag = FIRST_TAG.exec(start);
  if (!firstTag) return undefined;
  const text = asciiOf(bytes, SEARCHED_BYTES).trimStart();
  const found = SPREADSHEET_ML.exec(text) ?? OFFICE_PAGE.exec(text) ?? TABLE.exec(text);
  if (!found || startsCell(text, found.index) || endsFirstCell(text, firstTag[1] ?? 'html')) return undefined;
  return SPREADSHEET_ML.test(found[0]) ? 'spreadsheetml' : 'html';
}

/** Without a BOM and NUL bytes, tags read the same in every encoding. */
function asciiOf(bytes: Buffer, count: number): string {
  const text = bytes.toString('latin1', 0, count);
  return text.replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '').replaceAll('\0', '');
}

function startsCell(text: string, at: number): boolean {
  return /[,;|"]/.test(text.charAt(at - 1));
}

/** Whether the first element closes on the first line, and a delimiter follows it outside any other. */
function endsFirstCell(text: string, tag: string): boolean {
  const [line = ''] = text.toLowerCase().split(/[\r\n]/, 1);
  const closing = `</${tag.toLowerCase()}>`;
  const at = tag.toLowerCase() === 'table' ? line.lastIndexOf(closing) : line.indexOf(closing);
  const [after = ''] = at === -1 ? [] : line.slice(at + closing.length).split('<', 1);
  return /[,;|]|\t\S/.test(after);
}
