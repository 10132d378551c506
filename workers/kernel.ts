import type { Fault, Nulls, Repair, RowFormat, Stop, Verdict } from './kernel/codes.js';

/** A place in the memory that all threads share. */
export type Address = number;

/** What workers/kernel/index.ts exports. The kernel's own files say what each does. */
export interface KernelExports {
  defineGrammar(
    grammar: Address,
    delimiter: Address,
    quote: number,
    comment: Address,
    backslashEscapes: boolean,
    padded: boolean,
    trim: boolean,
    trailingDelimiter: boolean,
    widths: Address,
    widthCount: number,
    maxRecordBytes: number,
  ): void;
  defineRecords(
    plan: Address,
    grammar: Address,
    fieldCount: number,
    maxFields: number,
    namedFields: number,
    allowsRagged: boolean,
    keepsBlankRows: boolean,
    repair: Repair,
    nulls: Nulls,
    nullValues: Address,
    nullValueCount: number,
  ): void;
  defineOutput(
    plan: Address,
    format: RowFormat,
    bare: boolean,
    columns: Address,
    columnCount: number,
    extraPrefix: Address,
    extraSuffix: Address,
    rowSuffix: Address,
    rowOverhead: number,
  ): void;
  defineColumn(plan: Address, index: number, field: number, prefix: Address): void;

  split(grammar: Address, start: Address, stopAt: Address, passStop: boolean, end: Address, isFinal: boolean): Verdict;
  splitEnd: Variable;
  splitLineEnds: Variable;

  workspaceBytes(maxFields: number): number;
  openChunk(
    plan: Address,
    start: Address,
    end: Address,
    startOffset: number,
    endOffset: number,
    firstLine: number,
    lineOffsets: Address,
    footerStart: Address,
    isValidUtf8: boolean,
    windows1252: Address,
  ): void;
  parseChunk(workspace: Address, outStart: Address, outEnd: Address, limit: number): Stop;
  position: Variable;
  offset: Variable<bigint>;
  line: Variable<bigint>;
  out: Variable;
  rows: Variable;
  errors: Variable;
  skipped: Variable;
  blankRows: Variable;
  firstBlankRow: Variable<bigint>;
  repairs: Variable;
  firstRepair: Variable<bigint>;
  roomNeeded: Variable;

  countRun(grammar: Address, start: Address, end: Address, isFinal: boolean, width: number): number;
  lastRunEnd(): Address;
  readRecord(
    grammar: Address,
    start: Address,
    end: Address,
    isFinal: boolean,
    spans: Address,
    maxSpans: number,
  ): Verdict;
  lastRecordEnd(): Address;
  lastRecordTextEnd(): Address;
  lastRecordLineEnds(): number;
  lastRecordFieldCount(): number;
  cutAtWidths(grammar: Address, start: Address, end: Address, repair: Repair, spans: Address): number;
  rewriteFields(
    grammar: Address,
    spans: Address,
    count: number,
    repair: Repair,
    windows1252: Address,
    cells: Address,
    out: Address,
  ): void;
  isUtf8(start: Address, end: Address): number;

  decodeSingleByte(start: Address, end: Address, out: Address, table: Address): Address;
  decodeUtf16(start: Address, end: Address, out: Address): Address;
  swapBytePairs(start: Address, end: Address, out: Address): void;
  listLineEnds(start: Address, end: Address, out: Address): Address;
  listUtf16LineEnds(start: Address, end: Address, out: Address): Address;
}

interface Variable<Value = number> {
  readonly value: Value;
}

/** What workers/kernel/host.ts imports. */
export interface KernelHost {
  badRecord(
    fault: Fault,
    field: number,
    text: Address,
    textEnd: Address,
    start: number,
    end: number,
    line: number,
    out: Address,
  ): Address;
}

/** What a thread needs to start a kernel. */
export interface KernelParts {
  module: WebAssembly.Module;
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

  constructor({ module, memory }: KernelParts) {
    const host: KernelHost = { badRecord: (...record) => this.host?.badRecord(...record) ?? 0 };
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
