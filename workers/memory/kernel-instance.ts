import type { Address, KernelExports, KernelHost } from './kernel-interface.js';

export type { Address };

/** What a thread needs to start a kernel. */
export interface KernelParts {
  /** @internal Node's types lack WebAssembly, so the published ones must not name it. */
  module: WebAssembly.Module;
  /** @internal */
  memory: WebAssembly.Memory;
}

interface Running {
  exports: KernelExports;
  memory: WebAssembly.Memory;
  bytes: Buffer;
  words: Uint32Array;
}

/** One thread's instance of the kernel, and its view of the shared memory. It starts when it is first used. */
export class Kernel {
  /** Set by the task that is running. */
  host: KernelHost | undefined;
  readonly #parts: () => KernelParts;
  #running: Running | undefined;

  /** @internal */
  constructor(parts: () => KernelParts) {
    this.#parts = parts;
  }

  get exports(): KernelExports {
    return (this.#running ?? this.#start()).exports;
  }

  get bytes(): Buffer {
    return (this.#running ?? this.#start()).bytes;
  }

  /** The memory as 32-bit words. */
  get words(): Uint32Array {
    return (this.#running ?? this.#start()).words;
  }

  #start(): Running {
    const { module, memory } = this.#parts();
    const host: KernelHost = {
      badRecord: (...record) => this.host?.badRecord(...record) ?? 0,
      judgeRecord: (...record) => this.host?.judgeRecord(...record) ?? 0,
      convertCell: (...cell) => this.host?.convertCell(...cell) ?? 0,
    };
    const instance = new WebAssembly.Instance(module, { env: { memory }, host: { ...host } });
    const exports = instance.exports as unknown as KernelExports;
    this.#running = { exports, memory, bytes: Buffer.from(memory.buffer), words: new Uint32Array(memory.buffer) };
    return this.#running;
  }

  /** Catches up with the memory, which may have grown on another thread. */
  see(memoryBytes: number): void {
    const running = this.#running ?? this.#start();
    if (memoryBytes <= running.bytes.length) return;
    running.memory.grow(0);
    running.bytes = Buffer.from(running.memory.buffer);
    running.words = new Uint32Array(running.memory.buffer);
  }

  /** Copies `source` to `at`, and returns its end. */
  write(source: Uint8Array, at: Address): Address {
    return at + copyBytes(source, this.bytes, at);
  }
}

/**
 * Copies all of `source`, and returns its length. `set` and `copy` treat shared memory as atomic, a byte at a time
 * unless both sides are aligned; `fill` is a plain memcpy, and 20 times as fast.
 */
export function copyBytes(source: Uint8Array, target: Buffer, at: number): number {
  if (source.length > 0) target.fill(source, at, at + source.length);
  return source.length;
}

/** A copy in ordinary memory, which stays valid when the original is reused. */
export function copyOf(source: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafe(source.length);
  copyBytes(source, copy, 0);
  return copy;
}
