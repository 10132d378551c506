// Draws files as reporting programs write them: a table in groups, with other records above, within and below it.

import fc from 'fast-check';

const { constantFrom: oneOf } = fc;

const HEADER = ['Date', 'Order', 'Item', 'Weight', 'Amount'];
const BLANK = [''];
const TOTAL = ['Total', '', '', '', '912.40'];

const TITLES = [[], [['Sales report']], [['Sales report', '', '', '', ''], ['Printed on 2031-02-01'], BLANK]];
const UNITS = [[], [['date', 'text', 'text', 'kg', 'EUR']], [['', '', '', '(kg)', '(EUR)']]];
const SUBTOTAL = ['Subtotal', '', '', '', '77.10'];
const BREAKS = [[BLANK], [SUBTOTAL], [SUBTOTAL, BLANK], [['Northern region']], [HEADER.map(() => '----')]];
const FOOTERS = [
  [],
  [TOTAL],
  [SUBTOTAL, BLANK, TOTAL, BLANK],
  [BLANK, ['Source: the sales ledger.'], ['Amounts are given without tax.']],
  [HEADER.map(() => '===='), TOTAL, BLANK, ['(12 rows affected)']],
  [BLANK, ['Region', 'Share'], ['North', '0.4'], ['South', '0.6']],
];
const ITEMS = ['Tea', 'Café crème', 'Total Wine & More', 'Pipe, 3/4"', 'Two\nlines', ''];

const group = fc.record({
  items: fc.array(oneOf(...ITEMS), { minLength: 2, maxLength: 4 }),
  after: oneOf(...BREAKS),
  repeatsHead: fc.boolean(),
});

/** The first group is filled up with long rows until the file has `leadBytes`. */
export function reportsOf(leadBytes: number) {
  return fc.record({
    leadBytes: fc.constant(leadBytes),
    encoding: oneOf('utf8', 'utf16le'),
    hasBom: fc.boolean(),
    delimiter: oneOf(',', ';', '\t'),
    lineEnd: oneOf('\n', '\r\n'),
    hasLastLineEnd: fc.boolean(),
    titles: oneOf(...TITLES),
    units: oneOf(...UNITS),
    groups: fc.array(group, { minLength: 2, maxLength: 3 }),
    footer: oneOf(...FOOTERS),
  });
}

/** `ids` has a cell of each real row. */
export function writeReport({ leadBytes, encoding, hasBom, delimiter, lineEnd, hasLastLineEnd, ...parts }) {
  const ids: string[] = [];
  const lines: string[] = [];
  let bytes = 0;
  const quote = (cell) => (/[",;\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  const add = (...records) => {
    for (const cells of records) {
      lines.push(cells.map(quote).join(delimiter));
      bytes += Buffer.byteLength(lines.at(-1) + lineEnd, encoding);
    }
  };
  const addRow = (item) => {
    const count = ids.push(`SO-${1000 + ids.length}`);
    add([`2031-01-${10 + (count % 19)}`, ids.at(-1), item, `${1 + (count % 7)}`, `${(count * 37) % 100}.25`]);
  };

  add(...parts.titles, HEADER, ...parts.units);
  while (bytes < leadBytes) addRow('x'.repeat(Math.min(2000, Math.ceil((leadBytes - bytes) / 4))));
  for (const [index, { items, after, repeatsHead }] of parts.groups.entries()) {
    for (const item of items) addRow(item);
    if (index === parts.groups.length - 1) break;
    add(...after, ...(repeatsHead ? [HEADER, ...parts.units] : []));
  }
  add(...parts.footer);
  const text = (hasBom ? '\ufeff' : '') + lines.join(lineEnd) + (hasLastLineEnd ? lineEnd : '');
  return { file: Buffer.from(text, encoding), ids };
}
