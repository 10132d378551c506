import type { Job } from '../client/index.js';
import { button, element, failureNotice, fill } from './dom.js';
import { counted, digits, nameOf, percent, sizeOf, visible } from './format.js';
import { currentRoute, linkTo } from './route.js';
import { withClient } from './service.js';

const JOBS_PER_PAGE = 20;

/** The jobs, newest first, a page at a time. */
export class JobList {
  readonly #element: HTMLElement;
  /** The cursors that led to this page. */
  readonly #cursors: string[] = [];
  #loading = new AbortController();
  #shown = '';

  constructor(container: HTMLElement) {
    this.#element = container;
  }

  async refresh(): Promise<void> {
    this.#loading.abort();
    this.#loading = new AbortController();
    const { signal } = this.#loading;
    try {
      const { jobs, next } = await withClient((client) =>
        client.listJobs({ limit: JOBS_PER_PAGE, cursor: this.#cursors.at(-1), signal }),
      );
      const turn = (move: () => unknown) => (): void => {
        move();
        void this.refresh();
      };
      const newer = this.#cursors.length > 0 && turn(() => this.#cursors.pop());
      const older = next !== null && turn(() => this.#cursors.at(-1) === next || this.#cursors.push(next));
      this.#show(
        jobs.length > 0
          ? element('ul', {}, jobs.map(jobItem))
          : element('p', { class: 'faint' }, 'Files that you upload are listed here.'),
        (newer || older) && element('div', { class: 'actions' }, button('Newer', newer), button('Older', older)),
      );
    } catch (error) {
      if (!signal.aborted) this.#show(failureNotice(error));
    }
  }

  /** Skips the render if nothing changed, so that clicks and screen readers are not interrupted. */
  #show(...parts: (HTMLElement | false)[]): void {
    const look = [this.#cursors.at(-1), ...parts.map((part) => (part ? part.outerHTML : ''))].join();
    if (look !== this.#shown) fill(this.#element, parts);
    this.#shown = look;
  }
}

function jobItem(job: Job): HTMLElement {
  const { id, state, upload, errors } = job;
  const share = state === 'uploading' && upload?.length ? ` ${percent(upload.offset, upload.length)}` : '';
  const extent = state === 'ready' ? `${counted(job.rows, 'row')} · ${sizeOf(job.size)}` : `${state}${share}`;
  const link = element(
    'a',
    { href: linkTo({ job: id }), 'data-key': id, 'aria-current': currentRoute().job === id && 'page', class: state },
    element('span', { class: 'name' }, visible(nameOf(job))),
    errors > 0 && element('span', { class: 'badge failed' }, `${digits(errors)} bad`),
    element('small', {}, extent),
  );
  return element('li', {}, link);
}
