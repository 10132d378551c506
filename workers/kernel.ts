import type { Address, KernelExports, KernelHost } from './kernel-interface.js';

export type { Address };

/** What a thread needs to start a kernel. */
export interface KernelParts {
  /** @internal Node's types lack WebAssembly, so the published ones must not name it. */
  module: WebAssembly.Module;
  /** @internal */
  memory: WebAssembly.Memory;
}

/** One thread's instance of the kernel, and its view of the shared memory. */
export class Kernel {
  readonly exports: KernelExports;
  /** Set by the task that is running. */
  host: KernelHost | undefined;
  bytes: Buffer;
  /** The memory as 32-bit words. */
  words: Uint32Array;
  readonly #memory: WebAssembly.Memory;

  /** @internal */
  constructor({ module, memory }: KernelParts) {
    const host: KernelHost = {
      badRecord: (...record) => this.host?.badRecord(...record) ?? 0,
      convertCell: (...cell) => this.host?.convertCell(...cell) ?? 0,
    };
    const instance = new WebAssembly.Instance(module, { env: { memory }, host: { ...host } });
    this.exports = instance.exports as unknown as KernelExports;
    this.#memory = memory;
    this.bytes = Buffer.from(memory.buffer);
    this.words = new Uint32Array(memory.buffer);
  }

  /** Catches up with the memory, which may have grown on another thread. */
  see(memoryBytes: number): void {
    if (memoryBytes <= this.bytes.length) return;
    this.#memory.grow(0);
    this.bytes = Buffer.from(this.#memory.buffer);
    this.words = new Uint32Array(this.#memory.buffer);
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
