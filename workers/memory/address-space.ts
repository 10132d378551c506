// What fits under `ulimit -v`. It limits reserved addresses, not used memory, and V8 reserves far more than it uses.

import { readFileSync } from 'node:fs';
import { GiB, KiB, MiB } from '../../src/base/units.js';

/** With this flag, Node checks a WebAssembly memory's bounds in code, and reserves no guard regions around it. */
export const NO_GUARD_REGIONS_FLAG = '--disable-wasm-trap-handler';

/** A memory with its guard regions, whatever its own size. */
const GUARDED_MEMORY_BYTES = 10 * GiB;

/** V8 reserves 512 MiB for each thread's compiled code unless told otherwise. A worker needs a few. */
export const WORKER_CODE_BYTES = 32 * MiB;

/** A worker's code, its stack, its malloc arena and its JavaScript heap. */
const WORKER_BYTES = 256 * MiB;

/** Kept for the main thread's buffers and JavaScript heap. V8 aborts the process when it cannot have them. */
const MAIN_THREAD_BYTES = GiB;

/** Enough for a record at the default limit. */
const MIN_HEAP_BYTES = 256 * MiB;

/** Enough to decode for several parses at once. Each has a WebAssembly memory for zstd, and one for xz. */
export const MAX_DECODER_THREADS = 4;

/** Under a limit there is only one decoder thread. */
const DECODER_MEMORIES = 2;

/** The windows that one memory may hold: at least one of the largest, and without a limit seven. */
const MIN_DECODER_BYTES = 144 * MiB;
const MAX_DECODER_BYTES = GiB;

function readNumber(path: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(path, 'latin1'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    // Only Linux has these files.
    return undefined;
  }
}

/** What this process may still reserve. */
export function freeAddressSpace(): number {
  const limit = readNumber('/proc/self/limits', /^Max address space +(\d+)/m);
  if (limit === undefined) return Infinity;
  return limit - KiB * (readNumber('/proc/self/status', /^VmSize:\s+(\d+)/m) ?? 0);
}

/** Whether guard regions fit, and leave the threads the room that they need. */
export function fitsGuardRegions(): boolean {
  return freeAddressSpace() >= (1 + DECODER_MEMORIES) * GUARDED_MEMORY_BYTES + 2 * MAIN_THREAD_BYTES + 4 * WORKER_BYTES;
}

/** The largest heap that leaves half of the spare room to workers, or nothing if that is too small to work in. */
export function heapBytesThatFit(): number | undefined {
  const bytes = (freeAddressSpace() - MAIN_THREAD_BYTES) / 2;
  return bytes >= MIN_HEAP_BYTES ? bytes : undefined;
}

/** How far a decoder's memory may grow. */
export function decoderMemoryBytes(): number {
  const share = (freeAddressSpace() - MAIN_THREAD_BYTES) / (2 * DECODER_MEMORIES);
  return Math.min(MAX_DECODER_BYTES, Math.max(MIN_DECODER_BYTES, share));
}

/** How many workers can start once the heap is reserved. */
export function workersThatFit(): number {
  return Math.max(1, Math.floor((freeAddressSpace() - MAIN_THREAD_BYTES) / WORKER_BYTES));
}
