import type { Job } from '../client/index.js';
import { button, element, failureNotice, fileButton, fill } from './dom.js';
import { percent, sizeOf } from './format.js';
import { Transfer, transfers } from './transfers.js';

const HEADLINES: Record<Transfer['state'], string> = {
  sending: 'Uploading',
  reconnecting: 'The connection is lost. Trying again…',
  paused: 'Paused',
  failed: 'The upload has stopped',
  sent: 'Uploaded',
};

/** An unfinished upload's progress, with controls to pause and resume it. */
export class UploadPanel {
  readonly element = element('section', { class: 'card upload', 'aria-label': 'Upload', hidden: true });
  readonly #headline = element('h2', { role: 'status' });
  readonly #extent = element('span', { class: 'faint grow' });
  readonly #controls = element('div', { class: 'actions' });
  readonly #bar = element('progress', { 'aria-label': 'Uploaded' });
  readonly #note = element('div');
  readonly #id: string;
  readonly #signal: AbortSignal;
  #upload: Job['upload'];
  #shownState: string | undefined;

  constructor(id: string, signal: AbortSignal) {
    this.#id = id;
    this.#signal = signal;
    fill(this.element, element('header', {}, this.#headline, this.#extent, this.#controls), this.#bar, this.#note);
    this.#watch(transfers.get(id));
  }

  show({ upload, state }: Job): void {
    this.#upload = state === 'uploading' ? upload : undefined;
    this.#render();
  }

  /** Resumes with `file`, if this upload is waiting for one. */
  take(file: File): boolean {
    if (!this.#upload || transfers.get(this.#id)?.isRunning) return false;
    const transfer = new Transfer(file, {}, this.#id);
    this.#watch(transfer);
    void transfer.run();
    return true;
  }

  #watch(transfer: Transfer | undefined): void {
    transfer?.addEventListener('change', () => this.#render(), { signal: this.#signal });
  }

  #render(): void {
    this.element.hidden = !this.#upload;
    if (!this.#upload) return;
    const transfer = transfers.get(this.#id);
    const { offset, length } = this.#upload;
    const sent = Math.max(offset, transfer?.sent ?? 0);
    if (length) Object.assign(this.#bar, { max: length, value: sent });
    fill(this.#extent, length ? `${sizeOf(sent)} of ${sizeOf(length)} · ${percent(sent, length)}` : sizeOf(sent));

    // A button that was replaced between press and release would lose the click.
    const state = transfer?.state ?? 'elsewhere';
    if (state === this.#shownState) return;
    this.#shownState = state;
    fill(this.#headline, transfer ? HEADLINES[transfer.state] : 'This upload is not finished');
    const toggle =
      transfer &&
      (transfer.isRunning ? button('Pause', () => transfer.pause()) : button('Resume', () => transfer.run()));
    if (toggle) toggle.dataset.key = 'toggle';
    const needsFile = !transfer || state === 'failed';
    fill(
      this.#controls,
      state !== 'sent' && toggle,
      needsFile && fileButton('Choose the file to go on', (file) => this.take(file)),
    );
    const hint = 'If nothing else is sending it, choose the same file again. Only the rest of it is sent.';
    fill(
      this.#note,
      !transfer && element('p', { class: 'faint' }, hint),
      state === 'failed' && failureNotice(transfer?.error),
    );
  }
}
