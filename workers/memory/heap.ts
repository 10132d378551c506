// The memory that all threads share. A chunk is read into it, split, parsed and sent from it, with no copy between.
// Only the thread that starts parses allocates; workers are told which ranges to use, or are lent one.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { KiB, MiB } from '../../src/base/units.js';
import { RowmarkError } from '../../src/failures/failure.js';
import { OVERRUN_BYTES } from '../kernel/codes.js';
import { heapBytesThatFit, NO_GUARD_REGIONS_FLAG } from './address-space.js';
import { type Address, Kernel, type KernelParts } from './kernel-instance.js';

const PAGE_BYTES = 64 * KiB;
/** Just under 2 GiB, so that an address is never negative as a 32-bit number. The same as in asconfig.json. */
const MAX_PAGES = 32_767;
/** The kernel's constants live in the first page. */
const FIRST_ADDRESS = PAGE_BYTES;
/** Growing interrupts every thread, and pages cost nothing until they are touched. */
const GROWTH_BYTES = 32 * MiB;
/** Blocks never share a cache line. */
const ALIGNMENT = 64;

export interface Range {
  start: Address;
  end: Address;
}

/** In order of address. First-fit allocation keeps the touched part of the memory small. */
const freeRanges: Range[] = [];
let bytesInUse = 0;
let reserved: { parts: KernelParts; pages: number } | undefined;

/** This thread's kernel. */
export const kernel = new Kernel(kernelParts);

/** Reserves the heap on first use, so that a program that parses nothing needs no room for it. */
export function kernelParts(): KernelParts {
  reserved ??= reserve();
  return reserved.parts;
}

/** For a worker, before a task that allocates: its heap is `arena`, a block that the main thread has lent it. */
export function borrowHeap(parts: KernelParts, arena: Range): void {
  reserved ??= { parts, pages: MAX_PAGES };
  freeRanges.splice(0, freeRanges.length, { ...arena });
  kernel.see(arena.end);
}

export function heapCapacity(): number {
  reserved ??= reserve();
  return reserved.pages * PAGE_BYTES;
}

function reserve(): { parts: KernelParts; pages: number } {
  const bytes = heapBytesThatFit();
  if (bytes === undefined) throw tooLittleAddressSpace();
  const pages = Math.min(MAX_PAGES, Math.floor(bytes / PAGE_BYTES));
  const module = new WebAssembly.Module(readFileSync(createRequire(import.meta.url).resolve('#kernel')));
  try {
    const memory = new WebAssembly.Memory({ initial: 1, maximum: pages, shared: true });
    freeRanges.push({ start: FIRST_ADDRESS, end: pages * PAGE_BYTES });
    return { parts: { module, memory }, pages };
  } catch (cause) {
    throw tooLittleAddressSpace({ cause });
  }
}

function tooLittleAddressSpace(options?: ErrorOptions): RowmarkError {
  return new RowmarkError(
    'memory_unavailable',
    `The limit on virtual memory (ulimit -v) leaves no room to parse in. Raise it to 16 GiB, or to 3 GiB if Node is started with ${NO_GUARD_REGIONS_FLAG}, as the rowmark command sees to itself.`,
    {},
    options,
  );
}

export function heapBytesInUse(): number {
  return bytesInUse;
}

function footprintOf(bytes: number): number {
  return Math.ceil((bytes + OVERRUN_BYTES) / ALIGNMENT) * ALIGNMENT;
}

export function canAllocate(bytes: number): boolean {
  kernelParts();
  return freeRanges.some(({ start, end }) => end - start >= footprintOf(bytes));
}

export function allocate(bytes: number): Range {
  reserved ??= reserve();
  const footprint = footprintOf(bytes);
  const index = freeRanges.findIndex(({ start, end }) => end - start >= footprint);
  const range = freeRanges[index];
  if (!range) throw new RowmarkError('busy', 'The parses that are running hold all the memory. Try again shortly.');

  const { start } = range;
  growTo(start + footprint);
  range.start += footprint;
  if (range.start === range.end) freeRanges.splice(index, 1);
  bytesInUse += footprint;
  return { start, end: start + bytes };
}

export function free({ start, end }: Range): void {
  giveBack({ start, end: start + footprintOf(end - start) });
}

/** Frees all but a block's first `bytes`, and moves its end there. */
export function shrink(block: Range, bytes: number): void {
  const tail = { start: block.start + footprintOf(bytes), end: block.start + footprintOf(block.end - block.start) };
  block.end = block.start + bytes;
  if (tail.start < tail.end) giveBack(tail);
}

function giveBack(freed: Range): void {
  bytesInUse -= freed.end - freed.start;

  const following = freeRanges.findIndex(({ start }) => start > freed.start);
  const index = following === -1 ? freeRanges.length : following;
  const before = index > 0 ? freeRanges[index - 1] : undefined;
  const after = freeRanges[index];
  if (before?.end === freed.start && after?.start === freed.end) {
    before.end = after.end;
    freeRanges.splice(index, 1);
  } else if (before?.end === freed.start) {
    before.end = freed.end;
  } else if (after?.start === freed.end) {
    after.start = freed.start;
  } else {
    freeRanges.splice(index, 0, freed);
  }
}

/** Runs `work` with a block that is freed when it returns. */
export function withBlock<Result>(bytes: number, work: (block: Range) => Result): Result {
  const block = allocate(bytes);
  try {
    return work(block);
  } finally {
    free(block);
  }
}

function growTo(end: Address): void {
  const size = kernel.bytes.length;
  if (end <= size) return;
  const pages = Math.ceil(Math.min(heapCapacity(), end + GROWTH_BYTES) / PAGE_BYTES);
  kernelParts().memory.grow(pages - size / PAGE_BYTES);
  kernel.see(end);
}
