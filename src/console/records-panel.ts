import { hasCode } from '../client/failure.js';
import type { BadRecord, Job, Page, Value } from '../client/index.js';
import { badRecordList } from './bad-records.js';
import { button, type Child, element, emptyState, failureNotice, fill, form } from './dom.js';
import { jobBytes } from './file-bytes.js';
import { counted, digits } from './format.js';
import { RecordTable, rowsPerPage, type TableRecord } from './record-table.js';
import { goTo, linkTo, type Route } from './route.js';
import { withClient } from './service.js';
import { findSetAside, type SetAsideLine } from './set-aside.js';

const BAD_RECORDS_PER_PAGE = 25;

/** A job's rows or bad records, a page at a time from any offset. */
export class RecordsPanel {
  readonly element: HTMLElement;
  readonly #tabs = {
    rows: element('a', {}, 'Rows'),
    errors: element('a', {}, 'Bad records'),
  };
  readonly #errorCount = element('span', { class: 'badge failed', hidden: true });
  readonly #offset = element('input', {
    inputmode: 'numeric',
    pattern: '\\s*\\d[\\d,_ ]*',
    required: true,
    title: 'A number of bytes',
  });
  readonly #slider = element('input', {
    type: 'range',
    min: 0,
    max: 100,
    value: 0,
    'aria-label': 'Place in the file, in percent',
  });
  readonly #extent = element('span', { class: 'faint extent', role: 'status' });
  readonly #pager = element('div', { class: 'actions' });
  readonly #content = element('div');
  readonly #table = new RecordTable();
  /** Records can only be read forwards, so this maps each page's start to the previous page's start. */
  readonly #previous = new Map<string, number>();
  #job: Job;
  #route: Route;
  #loading = new AbortController();
  #mayGrow = false;

  constructor(job: Job, route: Route, signal: AbortSignal) {
    this.#job = job;
    this.#route = route;
    signal.addEventListener('abort', () => this.#loading.abort());
    this.#tabs.rows.href = linkTo({ job: job.id });
    this.#tabs.errors.href = linkTo({ job: job.id, view: 'errors' });
    this.#tabs.errors.append(' ', this.#errorCount);
    this.#slider.addEventListener('change', () => this.#slide());
    const jump = (): void => this.#go(Number(this.#offset.value.replace(/\D/g, '')));
    this.element = element(
      'section',
      { class: 'card', 'aria-label': 'Contents' },
      element(
        'div',
        { class: 'toolbar tabs' },
        element('nav', { class: 'grow', 'aria-label': 'Kind of records' }, this.#tabs.rows, this.#tabs.errors),
        form(
          'actions',
          jump,
          element('label', {}, element('span', { class: 'faint' }, 'Offset'), this.#offset),
          element('button', {}, 'Jump'),
        ),
      ),
      element('div', { class: 'toolbar' }, this.#extent, this.#slider, this.#pager),
      this.#content,
    );
    this.update(job);
    this.show(route);
  }

  update(job: Job): void {
    const hasMore = job.indexed !== this.#job.indexed || job.state !== this.#job.state;
    this.#job = job;
    this.#errorCount.hidden = job.errors === 0;
    fill(this.#errorCount, digits(job.errors));
    if (hasMore && this.#mayGrow) void this.#load();
  }

  show(route: Route): void {
    this.#route = route;
    for (const [view, tab] of Object.entries(this.#tabs)) tab.ariaCurrent = view === route.view ? 'page' : null;
    this.#offset.value = String(route.from);
    this.#slider.value = String((100 * route.from) / (this.#job.indexed || 1));
    void this.#load();
  }

  #go(from: number): void {
    goTo({ ...this.#route, from });
  }

  /** Goes to the record in which the slider's offset lies. */
  async #slide(): Promise<void> {
    const { id, indexed } = this.#job;
    const { value } = this.#slider;
    const from = Math.max(0, Math.min(indexed - 1, Math.round((indexed * Number(value)) / 100)));
    const boundary = await withClient((client) => client.readRows(id, { from, limit: 0 })).then(
      () => from,
      (error: unknown) => (hasCode(error, 'not_a_boundary') ? Number(error.details.previous) : from),
    );
    if (this.#slider.value === value && this.element.isConnected) this.#go(boundary);
  }

  async #load(): Promise<void> {
    this.#loading.abort();
    this.#loading = new AbortController();
    this.#mayGrow = false;
    const { signal } = this.#loading;
    const job = this.#job;
    const { view, from } = this.#route;
    this.#content.ariaBusy = 'true';
    try {
      const limit = view === 'errors' ? BAD_RECORDS_PER_PAGE : rowsPerPage(job.columns.length);
      const page = await withClient<Page<TableRecord>>((client) =>
        view === 'errors'
          ? client.readErrors(job.id, { from, limit, signal })
          : client.readRows<Value[]>(job.id, { from, limit, signal, shape: 'array', onError: 'report' }),
      );
      const extent = { ...page.summary, from, records: page.records };
      const setAside = view === 'errors' ? [] : await findSetAside(extent, page.meta.dialect, jobBytes(job.id, signal));
      signal.throwIfAborted();
      this.#mayGrow = !page.summary.done && page.records.length < limit;
      this.#showPage(page, setAside);
    } catch (error) {
      if (signal.aborted) return;
      this.#mayGrow = hasCode(error, 'not_ready');
      this.#showPaging('');
      fill(this.#content, this.#explain(error));
    }
    this.#content.ariaBusy = null;
    if (this.#mayGrow && this.#job !== job) void this.#load();
  }

  #showPage({ meta, records, summary }: Page<TableRecord>, setAside: SetAsideLine[]): void {
    const { view, from } = this.#route;
    const [first, last] = [records[0], records.at(-1)];
    const hasNext = !summary.done && summary.next > from;
    if (hasNext) this.#previous.set(`${view} ${summary.next}`, from);
    const extent =
      first && last && `${counted(records.length, 'record')}, lines ${digits(first.line)}–${digits(last.line)}`;
    this.#showPaging(extent ?? '', hasNext ? summary.next : undefined);

    if (!first && setAside.length === 0) fill(this.#content, this.#emptyState(summary.done));
    else if (view === 'errors') fill(this.#content, badRecordList(this.#job.id, records as BadRecord[], meta));
    else {
      if (this.#table.element.parentNode !== this.#content) fill(this.#content, this.#table.element);
      this.#table.show(meta, records, setAside);
    }
  }

  #showPaging(extent: string, next?: number): void {
    const { view, from } = this.#route;
    const step = (text: string, to: number | undefined): HTMLElement =>
      button(text, to !== undefined && (() => this.#go(to)));
    fill(this.#extent, extent);
    fill(
      this.#pager,
      step('First', from === 0 ? undefined : 0),
      step('Previous', this.#previous.get(`${view} ${from}`)),
      step('Next', next),
    );
  }

  #emptyState(isDone: boolean): HTMLElement {
    const { view, from } = this.#route;
    const what = view === 'errors' ? 'bad records' : 'rows';
    if (!isDone) return emptyState(`No ${what} so far`, 'The rest of the file has not been read.');
    if (from > 0) return emptyState('The end of the file', `There are no ${what} from offset ${digits(from)} on.`);
    return emptyState(
      `No ${what}`,
      view === 'errors' ? 'Every record in this file could be read.' : 'This file holds no data.',
    );
  }

  #explain(error: unknown): Child {
    if (hasCode(error, 'not_ready'))
      return emptyState('Not read yet', 'Rows appear here as soon as the file has come this far.');
    if (!hasCode(error, 'not_a_boundary')) {
      return failureNotice(error, this.#job.state !== 'failed' && button('Try again', () => this.#load()));
    }
    const { previous, next } = error.details;
    const offer = (text: string, to: unknown): Child =>
      typeof to === 'number' && button(`${text} ${digits(to)}`, () => this.#go(to));
    const place = next === null ? 'past the end of the file' : 'inside a record';
    const state = emptyState(
      `Offset ${digits(this.#route.from)} is ${place}`,
      'Reading starts where a record starts or ends.',
    );
    state.append(element('div', { class: 'actions' }, offer('Back to', previous), offer('On to', next)));
    state.role = 'alert';
    return state;
  }
}
