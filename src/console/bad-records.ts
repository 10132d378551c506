import type { BadRecord, Meta } from '../client/index.js';
import { type Child, element } from './dom.js';
import { marksOf, mayBeCut } from './error-marks.js';
import { digits, visible } from './format.js';
import { linkTo } from './route.js';

/** The raw text with its error highlighted. */
export function markedText(record: BadRecord, meta: Meta): HTMLElement {
  const { raw } = record.error;
  const parts: Child[] = [];
  let shown = 0;
  for (const { start, end, missing } of marksOf(record, meta)) {
    const mark = element('mark', { class: missing && 'missing' }, missing ?? visible(raw.slice(start, end)));
    parts.push(visible(raw.slice(shown, start)), mark);
    shown = end;
  }
  const cut = mayBeCut(raw) && element('span', { class: 'faint' }, ' … (the first 4 KiB)');
  return element('code', { class: 'raw' }, parts, visible(raw.slice(shown)), cut);
}

export function badRecordList(job: string, records: BadRecord[], meta: Meta): HTMLElement {
  const items = records.map((record) => {
    const { start, end, line, error } = record;
    const heading = element(
      'header',
      {},
      element('strong', {}, `Line ${digits(line)}`),
      element('span', { class: 'badge failed' }, error.code),
      element('span', { class: 'faint grow' }, `bytes ${digits(start)}–${digits(end)}`),
      element('a', { href: linkTo({ job, from: start }) }, 'Show among the rows'),
    );
    return element('li', {}, heading, markedText(record, meta), element('p', {}, error.message));
  });
  return element('ol', { class: 'bad-records' }, items);
}
