// A slow, plain reader of valid worksheets, on an XML library. It shares no code with the kernel's.

import { SaxesParser } from 'saxes';
import { type SheetXml, STYLES } from './sheet-text.js';

interface Element {
  name: string;
  attributes: Record<string, string>;
  children: Element[];
  text: string;
}

function rootOf(xml: string): Element {
  const open: Element[] = [{ name: '', attributes: {}, children: [], text: '' }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name: name.replace(/.*:/, ''), attributes, children: [], text: '' };
    open.at(-1).children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  for (const event of ['text', 'cdata'] as const) {
    parser.on(event, (text) => {
      open.at(-1).text += text;
    });
  }
  parser.write(xml).close();
  return open[0].children[0];
}

const childrenOf = (element: Element, name: string) => element.children.filter((child) => child.name === name);

const unescaped = (text: string) =>
  text.replace(/_x([0-9a-fA-F]{4})_/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))).toWellFormed();

const richText = (element: Element): string =>
  element.children
    .map((each) => (each.name === 't' ? unescaped(each.text) : each.name === 'r' ? richText(each) : ''))
    .join('');

const fifteenDigits = new Intl.NumberFormat('en', { maximumSignificantDigits: 15, notation: 'scientific' });

function numberText(written: string, minDigits = 0): string {
  const value = Number(written);
  const isInFull = /^-?\d+(\.0*)?$/.test(written) || (Number.isSafeInteger(value) && /e/i.test(written));
  // Given a string, Intl rounds the decimal and not the nearest double.
  const text = isInFull
    ? String(BigInt(/e/i.test(written) ? value : written.replace(/\..*/, '')))
    : String(Number(fifteenDigits.format(written)));
  return text.replace(/^(-?)(\d+)$/, (_, sign, digits) => sign + digits.padStart(minDigits, '0'));
}

const DAY = 86_400_000;

function clock(ms: number): string {
  if (ms < 0) return `-${clock(-ms)}`;
  const hours = String(Math.floor(ms / 3_600_000)).padStart(2, '0');
  return hours + new Date(ms % DAY).toISOString().slice(13, 23).replace('.000', '');
}

function dateText(date: Date, kind: string): string {
  const text = date.toISOString().replace(/(\.000)?Z/, '');
  return kind === 'date' ? text.replace(/T00:00:00$/, '') : text;
}

function serialText(written: string, kind: string, date1904: boolean): string {
  const ms = Math.round(Number(written) * DAY);
  const days = Math.floor(ms / DAY);
  if (Math.abs(Number(written)) >= 1e7) return numberText(written);
  if (kind === 'duration' || (kind === 'time' && days < 1) || (!date1904 && days === 0)) return clock(ms);
  const epoch = date1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days > 0 && days < 60 ? 31 : 30);
  const date = new Date(epoch + ms);
  if (date.getUTCFullYear() < 1 || date.getUTCFullYear() > 9999) return numberText(written);
  return !date1904 && days === 60 ? dateText(date, kind).replace('02-28', '02-29') : dateText(date, kind);
}

function cellText(cell: Element, strings: string[], date1904: boolean): string {
  const { t = 'n', s = '0' } = cell.attributes;
  const [inline] = childrenOf(cell, 'is');
  if (inline) return richText(inline);
  const raw = childrenOf(cell, 'v')[0]?.text ?? '';
  if (t === 'str' || t === 'e') return unescaped(raw);
  const value = raw.trim();
  const style = STYLES[Number(s)] ?? { kind: 'general' };
  if (value === '') return '';
  if (t === 's') return strings[Number(value)];
  if (t === 'b') return value === '1' || value === 'true' ? 'TRUE' : 'FALSE';
  if (t === 'd')
    return dateText(new Date(value), ['general', 'zeros', 'date'].includes(style.kind) ? 'date' : 'datetime');
  if (style.kind === 'general') return numberText(value);
  return style.kind === 'zeros' ? numberText(value, style.digits) : serialText(value, style.kind, date1904);
}

const ESCAPES = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r', '\0': '\\0', '\x1a': '\\Z' };

export function referenceSheetText({ sheet, strings, date1904 = false }: SheetXml): string {
  const shared = strings ? childrenOf(rootOf(strings), 'si').map(richText) : [];
  const table: string[][] = [];
  let rowNumber = 0;
  for (const row of childrenOf(childrenOf(rootOf(sheet), 'sheetData')[0], 'row')) {
    rowNumber = Number(row.attributes.r ?? rowNumber + 1);
    let column = 0;
    for (const cell of childrenOf(row, 'c')) {
      const letters = cell.attributes.r?.replace(/\d+/, '');
      column = letters ? [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) : column + 1;
      const text = cellText(cell, shared, date1904);
      if (text === '') continue;
      table[rowNumber - 1] ??= [];
      table[rowNumber - 1][column - 1] = [...text].map((character) => ESCAPES[character] ?? character).join('');
    }
  }
  const length = Math.max(0, ...table.filter(Boolean).map((row) => row.length));
  return Array.from(table, (row) => `${row ? Array.from({ length }, (_, at) => row[at] ?? '').join('\t') : ''}\n`).join(
    '',
  );
}
