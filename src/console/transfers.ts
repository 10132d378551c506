// The uploads that this tab is sending. They continue when the user moves to another page.

import type { Options } from '../client/index.js';
import { withClient } from './service.js';

export const transfers = new Map<string, Transfer>();

/** Fires `change` whenever there is something new to show. */
export class Transfer extends EventTarget {
  readonly file: File;
  readonly #options: Options;
  #stop = new AbortController();
  id: string | undefined;
  sent = 0;
  state: 'sending' | 'reconnecting' | 'paused' | 'failed' | 'sent' = 'sending';
  error: unknown;

  /** With an id, it resumes that upload. */
  constructor(file: File, options: Options, id?: string) {
    super();
    this.file = file;
    this.#options = options;
    this.id = id;
    if (id) transfers.set(id, this);
  }

  get isRunning(): boolean {
    return this.state === 'sending' || this.state === 'reconnecting';
  }

  async run(): Promise<void> {
    this.#stop = new AbortController();
    const { signal } = this.#stop;
    const onProgress = ({ id, sent, size }: { id: string; sent: number; size: number }): void => {
      Object.assign(this, { id, sent });
      transfers.set(id, this);
      this.#become(sent === size ? 'sent' : 'sending');
      // The job's page follows the indexing, and a browser has only six connections to a host.
      if (sent === size) this.#stop.abort();
    };
    const onRetry = (): void => this.#become('reconnecting');
    this.#become('sending');
    try {
      await withClient((client) =>
        client.upload(this.file, { ...this.#options, resume: this.id, signal, onProgress, onRetry }),
      );
    } catch (error) {
      if (signal.aborted) return;
      this.error = error;
      this.#become('failed');
    }
  }

  pause(): void {
    this.#stop.abort();
    this.#become('paused');
  }

  #become(state: Transfer['state']): void {
    this.state = state;
    this.dispatchEvent(new Event('change'));
  }
}
