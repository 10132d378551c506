// The threads that decode zstd, xz and bzip2. A stream stays on one thread, which holds its window, and the pool cannot
// promise that. Threads of their own also keep a slow decoder from delaying any parse.

import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { freeAddressSpace, MAX_DECODER_THREADS, WORKER_CODE_BYTES } from '../../../../workers/memory/address-space.js';
import { MiB } from '../../../base/units.js';
import { cancelled } from '../../../failures/cancelled.js';
import { RowmarkError } from '../../../failures/failure.js';
import type { DecoderName, Step } from './decoders/frames.js';
import type { Reply, Request } from './decoders/worker.js';

/** WebAssembly memory never shrinks, so a thread without streams ends after this long. */
const IDLE_MS = 2000;

export interface RemoteStream {
  /** One call at a time. An empty `input` ends the file. */
  step(input?: Uint8Array): Promise<Step>;
  /** Rejects a pending step. */
  close(): void;
}

const threads = new Set<DecoderThread>();
let nextId = 0;

/** Opens a stream on the thread that has the fewest. */
export function openRemoteStream(name: DecoderName): RemoteStream {
  const [quietest] = [...threads].sort((a, b) => a.streamCount - b.streamCount);
  if (quietest?.streamCount === 0) return quietest.open(name);
  const isLimited = freeAddressSpace() < Infinity;
  const maxThreads = isLimited ? 1 : Math.min(MAX_DECODER_THREADS, availableParallelism());
  return (quietest && threads.size >= maxThreads ? quietest : new DecoderThread(isLimited)).open(name);
}

class DecoderThread {
  readonly #worker: Worker;
  readonly #streams = new Set<number>();
  readonly #pending = new Map<number, { resolve(step: Step): void; reject(failure: RowmarkError): void }>();
  #idleTimer: NodeJS.Timeout | undefined;
  #failure: RowmarkError | undefined;

  constructor(hasLimitedAddresses: boolean) {
    this.#worker = new Worker(createRequire(import.meta.url).resolve('#decoder'), {
      execArgv: [],
      ...(hasLimitedAddresses && { resourceLimits: { codeRangeSizeMb: WORKER_CODE_BYTES / MiB } }),
    });
    this.#worker.on('message', (reply: Reply) => {
      if ('step' in reply) return this.#settle(reply.id, reply.step);
      const { code, message, details } = reply.failure;
      this.#settle(reply.id, new RowmarkError(code, message, details));
    });
    this.#worker.on('error', (cause) => this.#fail(cause)).on('exit', () => this.#fail());
    this.#worker.unref();
    threads.add(this);
  }

  get streamCount(): number {
    return this.#streams.size;
  }

  open(name: DecoderName): RemoteStream {
    const id = nextId++;
    this.#streams.add(id);
    clearTimeout(this.#idleTimer);
    return { step: (input) => this.#step({ id, name, input }), close: () => this.#close(id) };
  }

  #step(request: Request): Promise<Step> {
    if (!this.#streams.has(request.id)) return Promise.reject(cancelled());
    if (this.#failure) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      this.#pending.set(request.id, { resolve, reject });
      this.#worker.ref();
      this.#worker.postMessage(request);
    });
  }

  #settle(id: number, outcome: Step | RowmarkError): void {
    const pending = this.#pending.get(id);
    this.#pending.delete(id);
    // Only a step that is awaited keeps the process alive.
    if (this.#pending.size === 0) this.#worker.unref();
    if (outcome instanceof RowmarkError) pending?.reject(outcome);
    else pending?.resolve(outcome);
  }

  #close(id: number): void {
    if (!this.#streams.delete(id)) return;
    this.#settle(id, cancelled());
    this.#worker.postMessage({ id, closes: true } satisfies Request);
    if (this.#streams.size > 0) return;
    this.#idleTimer = setTimeout(() => {
      threads.delete(this);
      void this.#worker.terminate();
    }, IDLE_MS).unref();
  }

  #fail(cause?: unknown): void {
    threads.delete(this);
    const message = 'The thread that was unpacking the file failed. Send the file again.';
    this.#failure ??= new RowmarkError('worker_failed', message, {}, { cause });
    for (const id of this.#pending.keys()) this.#settle(id, this.#failure);
  }
}
