import { ClientError, hasCode } from '../client/failure.js';
import type { Inspection, Options, Value } from '../client/index.js';
import { DialectForm } from './dialect-form.js';
import { actions, button, element, emptyState, failureNotice, fileButton, fill, notice } from './dom.js';
import { localBytes } from './file-bytes.js';
import { counted, sizeOf, visible } from './format.js';
import { RecordTable } from './record-table.js';
import { goTo } from './route.js';
import { withClient } from './service.js';
import { findSetAside, type SetAsideLine } from './set-aside.js';
import { Transfer } from './transfers.js';
import { previewWarning } from './warnings.js';

/** As many as an inspection gives by default. */
const PREVIEW_RECORDS = 20;

/** Takes a file, shows how it would be read, and starts its upload. */
export class UploadPage {
  readonly element = element('div', { class: 'page' });

  constructor() {
    this.#showStart();
  }

  take(file: File): void {
    const preview = new Preview(file, (id) => {
      this.#showStart();
      goTo({ job: id });
    });
    const heading = element('h1', { tabindex: -1 }, visible(file.name));
    const title = element(
      'div',
      {},
      heading,
      element('p', { class: 'faint' }, `${sizeOf(file.size)} · not uploaded yet`),
    );
    const another = fileButton('Choose another file', (other) => this.take(other));
    fill(
      this.element,
      element('header', { class: 'title' }, title, actions(another, preview.uploadButton)),
      preview.parts,
    );
    heading.focus();
  }

  #showStart(): void {
    const zone = element(
      'div',
      { class: 'drop-zone' },
      element('img', { src: 'assets/console/icon.svg', alt: '', width: 56, height: 56 }),
      element('h1', { tabindex: -1 }, 'Drop a file here'),
      element('p', {}, 'CSV, TSV or other delimited text, plain or compressed, a ZIP archive or an Excel workbook.'),
      fileButton('Choose a file', (file) => this.take(file), 'primary'),
      element('p', { class: 'faint' }, 'You see how it reads first. Nothing is kept until you upload it.'),
    );
    fill(this.element, zone);
  }
}

class Preview {
  readonly uploadButton = button('Upload', () => this.#upload(), 'primary');
  readonly parts: HTMLElement[];
  readonly #file: File;
  readonly #onBegun: (id: string) => void;
  readonly #form = new DialectForm(() => this.#refresh());
  readonly #notices = element('div', { class: 'stack' });
  readonly #card = element(
    'section',
    { class: 'card', 'aria-label': 'Preview' },
    emptyState('Reading the sample…', ''),
  );
  readonly #table = new RecordTable();
  #inspecting = new AbortController();
  #isReadable = Promise.resolve(false);
  #isBeginning = false;

  constructor(file: File, onBegun: (id: string) => void) {
    this.#file = file;
    this.#onBegun = onBegun;
    const heading = element(
      'header',
      {},
      element('h2', {}, 'Dialect'),
      element('span', { class: 'faint' }, 'Detected from the first 1 MiB. Change whatever is wrong.'),
    );
    this.parts = [element('section', { class: 'card' }, heading, this.#form.element), this.#notices, this.#card];
    this.#refresh();
  }

  #refresh(): void {
    this.#inspecting.abort();
    this.#inspecting = new AbortController();
    this.#isReadable = this.#inspect(this.#inspecting.signal);
  }

  async #inspect(signal: AbortSignal): Promise<boolean> {
    const options = { ...this.#form.options(), shape: 'array', signal } as const;
    try {
      const inspection = await withClient((client) => client.inspect<Value[]>(this.#file, options));
      const setAside = await this.#findSetAside(inspection, options);
      signal.throwIfAborted();
      this.#show(inspection, setAside);
      return true;
    } catch (error) {
      if (!signal.aborted) this.#showFailure(error);
      return false;
    }
  }

  async #findSetAside(inspection: Inspection<Value[]>, { from, base }: Options): Promise<SetAsideLine[]> {
    // With `base`, offsets are not those of this file.
    if (base !== undefined) return [];
    const { preview: records, footer, dialect } = inspection;
    const start = Number(from ?? 0);
    const next = records.at(-1)?.end ?? start;
    const read = await localBytes(this.#file);
    if (!read) {
      const text = 'Lines that were set aside are shown once the file is uploaded.';
      const hasAny = dialect.skipLines || footer || inspection.warnings.some((warning) => warning.start !== undefined);
      return hasAny ? [{ start, kind: 'more', text }] : [];
    }
    const lines = await findSetAside({ from: start, next, records, footer }, dialect, read);
    const isFooterApart = records.length >= PREVIEW_RECORDS && next < (footer?.[0]?.start ?? 0);
    return isFooterApart ? [...lines, { start: next, kind: 'more', text: 'The preview ends here.' }] : lines;
  }

  #setOption(name: string, value: string): void {
    this.#form.setOption(name, value);
    this.#refresh();
  }

  #show({ preview, ...meta }: Inspection<Value[]>, setAside: SetAsideLine[]): void {
    this.#form.showDetected(meta.dialect);
    this.#form.showParts(meta, meta.dialect);
    this.#table.show(meta, preview, setAside);
    const extent = `The first ${counted(preview.length, 'record')}, in ${counted(meta.columns.length, 'column')}`;
    const heading = element(
      'header',
      {},
      element('h2', {}, 'Preview'),
      element('span', { class: 'faint', role: 'status' }, extent),
    );
    fill(
      this.#card,
      preview.length > 0
        ? [heading, this.#table.element]
        : emptyState('No records', 'Read this way, the file has no rows.'),
    );
    fill(
      this.#notices,
      meta.warnings.map((warning) => previewWarning(warning, (name, value) => this.#setOption(name, value))),
    );
    this.#card.hidden = false;
    this.uploadButton.removeAttribute('aria-disabled');
  }

  #showFailure(error: unknown): void {
    const readAnyway = (): void => this.#setOption('onError', 'report');
    const isMostlyBad = hasCode(error, 'mostly_bad');
    if (isMostlyBad) this.#form.showDetected({ ...(error.details.dialect as object) });
    if (error instanceof ClientError) this.#form.showParts(error.details);
    const action = isMostlyBad
      ? button('Read it anyway', readAnyway)
      : hasCode(error, 'connection_failed', 'busy') && button('Try again', () => this.#refresh());
    fill(this.#notices, failureNotice(error, action));
    this.#card.hidden = true;
    this.uploadButton.setAttribute('aria-disabled', 'true');
  }

  async #upload(): Promise<void> {
    // The click may itself have changed an option, by leaving its field.
    if (!(await this.#isReadable) || this.#isBeginning) return;
    this.#isBeginning = true;
    const transfer = new Transfer(this.#file, this.#form.options());
    const onChange = (): void => {
      if (transfer.id) {
        transfer.removeEventListener('change', onChange);
        this.#onBegun(transfer.id);
      } else if (transfer.state === 'reconnecting') {
        fill(this.#notices, notice('warning', 'The service does not answer. Trying again…'));
      } else if (transfer.state === 'failed') {
        this.#isBeginning = false;
        fill(this.#notices, failureNotice(transfer.error));
      }
    };
    transfer.addEventListener('change', onChange);
    await transfer.run();
  }
}
