import type { BadRecord, Meta, Row, Value } from '../client/index.js';
import { markedText } from './bad-records.js';
import { actions, button, type Child, element, fill, openDialog } from './dom.js';
import { counted, digits, visible } from './format.js';
import type { SetAsideLine } from './set-aside.js';

/** As arrays, since an object would put a column named "2024" first. */
export type TableRecord = Row<Value[]> | BadRecord;

/** A file can have 100,000 columns and a cell 16 MiB, which is too much to render. */
const COLUMNS_PER_PAGE = 50;
const CELL_CHARACTERS = 120;
const LINE_CHARACTERS = 1000;
const DETAIL_CHARACTERS = 100_000;

/** Fewer rows of a wide file, so that a page stays a few megabytes. */
export function rowsPerPage(columns: number): number {
  return Math.max(5, Math.min(50, Math.floor(200_000 / columns)));
}

/** Shows records, and stays at the same columns from one page to the next. */
export class RecordTable {
  readonly element = element('div');
  #firstColumn = 0;

  show(meta: Meta, records: TableRecord[], setAside: SetAsideLine[]): void {
    const total = meta.columns.length;
    if (this.#firstColumn >= total) this.#firstColumn = 0;
    const first = this.#firstColumn;
    const columns = meta.columns
      .slice(first, first + COLUMNS_PER_PAGE)
      .map((column, at) => ({ ...column, at: first + at }));
    const hasExtra = first + columns.length === total && records.some((record) => record.data && record.extra);

    const head = element(
      'tr',
      {},
      element('th', { scope: 'col', class: 'line' }, 'Line'),
      element('th', { scope: 'col', class: 'offset' }, 'Offset'),
      columns.map(({ name, type, unit }) => {
        const note = [type !== 'string' && type, unit && shortened(unit)].filter(Boolean).join(' · ');
        return element('th', { scope: 'col', class: type }, shortened(name), note && element('small', {}, note));
      }),
      hasExtra && element('th', { scope: 'col', class: 'faint' }, 'extra'),
    );
    const inFileOrder = [...records, ...setAside].sort((one, other) => one.start - other.start);
    const rows = inFileOrder.map((record) => {
      if ('kind' in record) return setAsideRow(record, columns.length + Number(hasExtra));
      const opener = button(digits(record.line), () => showRecord(record, meta, columns), 'plain');
      opener.setAttribute('aria-label', `Show line ${record.line} in full`);
      const cells = record.error
        ? [element('td', { colspan: columns.length + Number(hasExtra) }, badCell(record, meta))]
        : columns.map(({ type, at }) => element('td', { class: type }, cell(record.data[at], shortened)));
      if (hasExtra && record.data) cells.push(element('td', {}, shortened(record.extra?.join(' · ') ?? '')));
      const place = [
        element('th', { scope: 'row', class: 'line' }, opener),
        element('td', { class: 'offset' }, digits(record.start)),
      ];
      return element('tr', { class: record.error && 'bad', ondblclick: () => opener.click() }, place, cells);
    });

    const table = element('table', {}, element('thead', {}, head), element('tbody', {}, rows));
    const scrollLeft = this.element.querySelector('.scroller')?.scrollLeft ?? 0;
    const scroller = element('div', { class: 'scroller', tabindex: 0, role: 'region', 'aria-label': 'Records' }, table);
    fill(
      this.element,
      total > COLUMNS_PER_PAGE && this.#columnPager(meta, () => this.show(meta, records, setAside)),
      scroller,
    );
    scroller.scrollLeft = scrollLeft;
  }

  #columnPager(meta: Meta, redraw: () => void): HTMLElement {
    const [first, total] = [this.#firstColumn, meta.columns.length];
    const after = Math.min(first + COLUMNS_PER_PAGE, total);
    const moveTo = (column: number): void => {
      this.#firstColumn = Math.max(0, column);
      this.element.querySelector('.scroller')?.scrollTo(0, 0);
      redraw();
    };
    const finder = element('input', {
      type: 'search',
      placeholder: 'Find a column',
      'aria-label': 'Find a column',
      'data-key': 'find',
    });
    finder.addEventListener('input', () => finder.setCustomValidity(''));
    finder.addEventListener('keydown', ({ key }) => {
      if (key !== 'Enter') return;
      const names = meta.columns.map(({ name }) => name.toLowerCase());
      const wanted = finder.value.trim().toLowerCase();
      const found = names.includes(wanted) ? names.indexOf(wanted) : names.findIndex((name) => name.includes(wanted));
      if (found !== -1) return moveTo(found);
      finder.setCustomValidity('No column has that in its name.');
      finder.reportValidity();
    });
    return element(
      'div',
      { class: 'toolbar' },
      element('span', { class: 'faint grow' }, `Columns ${digits(first + 1)}–${digits(after)} of ${digits(total)}`),
      finder,
      button('Earlier columns', first > 0 && (() => moveTo(first - COLUMNS_PER_PAGE))),
      button('Later columns', after < total && (() => moveTo(after))),
    );
  }
}

function shortened(text: string): string {
  return visible(text.length > CELL_CHARACTERS ? `${text.slice(0, CELL_CHARACTERS)}…` : text);
}

function inFull(text: string): string {
  const rest = text.length - DETAIL_CHARACTERS;
  return rest > 0 ? `${text.slice(0, DETAIL_CHARACTERS)}… and ${counted(rest, 'more character')}` : text;
}

function cell(value: Value | undefined, present: (text: string) => string): Child {
  if (value === null || value === '') return element('i', { class: 'faint' }, value === null ? 'null' : 'empty');
  return present(String(value));
}

function badCell(record: BadRecord, meta: Meta): HTMLElement {
  return element('div', {}, element('span', { class: 'badge failed' }, record.error.code), markedText(record, meta));
}

function setAsideRow({ line, start, kind, text }: SetAsideLine, colspan: number): HTMLElement {
  const shown = visible(text.slice(0, LINE_CHARACTERS));
  const content =
    kind === 'more'
      ? element('i', {}, text)
      : [element('span', { class: 'badge' }, kind), element('code', { title: shown }, shown)];
  return element(
    'tr',
    { class: 'set-aside' },
    element('th', { scope: 'row', class: 'line' }, line !== undefined && digits(line)),
    element('td', { class: 'offset' }, digits(start)),
    element('td', { colspan }, element('div', {}, content)),
  );
}

function showRecord(record: TableRecord, meta: Meta, columns: { name: string; at: number }[]): void {
  const pair = (name: string, value: Value | undefined): HTMLElement[] => [
    element('dt', {}, shortened(name)),
    element('dd', {}, cell(value, inFull)),
  ];
  const content = record.error
    ? [markedText(record, meta), element('p', {}, record.error.message)]
    : [
        element(
          'dl',
          { class: 'values', tabindex: 0 },
          columns.flatMap(({ name, at }) => pair(name, record.data[at])),
          record.extra && pair('extra', record.extra.join('\n')),
        ),
      ];
  const dialog = openDialog(
    `Line ${digits(record.line)}`,
    'wide',
    element('p', { class: 'faint' }, `Bytes ${digits(record.start)}–${digits(record.end)}`),
    ...content,
    actions(button('Close', () => dialog.close())),
  );
}
