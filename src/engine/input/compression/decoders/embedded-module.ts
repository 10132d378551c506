// The zstd and xz packages each hold a C library, compiled to WebAssembly, as base64 in their script. Only that is
// used: one script ignores the library's errors, and the other decodes a single file at a time.

import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { decoderMemoryBytes, NO_GUARD_REGIONS_FLAG } from '../../../../../workers/memory/address-space.js';
import { KiB } from '../../../../base/units.js';
import { RowmarkError } from '../../../../failures/failure.js';

const PAGE_BYTES = 64 * KiB;
const HEADER_BYTES = 8;
const MEMORY_SECTION = 5;
const HAS_MAXIMUM = 1;

export function instantiateEmbedded<Exports>(script: string, imports: WebAssembly.Imports = {}): Exports {
  const text = readFileSync(createRequire(import.meta.url).resolve(script), 'latin1');
  // Every module starts with "\0asm", which is this in base64.
  const binary = Buffer.from(/AGFzbQ[\w+/]+/.exec(text)?.[0] ?? '', 'base64');
  const module = new WebAssembly.Module(withMaxPages(binary, Math.floor(decoderMemoryBytes() / PAGE_BYTES)));
  try {
    return new WebAssembly.Instance(module, imports).exports as Exports;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    const message = `The limit on virtual memory (ulimit -v) leaves no room to unpack the file. Raise it, or start Node with ${NO_GUARD_REGIONS_FLAG}.`;
    throw new RowmarkError('memory_unavailable', message);
  }
}

/** Sets the maximum of a module's own memory. That bounds what its decoders hold, and the addresses that V8 reserves. */
function withMaxPages(binary: Buffer, maxPages: number): Uint8Array<ArrayBuffer> {
  for (let start = HEADER_BYTES; ; ) {
    const size = readLeb128(binary, start + 1);
    const end = size.end + size.value;
    if (binary.readUInt8(start) === MEMORY_SECTION) {
      // The section holds the number of memories, and then each one's flags, minimum and maximum.
      const minPages = readLeb128(binary, size.end + 2).value;
      const memories = [1, HAS_MAXIMUM, ...leb128(minPages), ...leb128(maxPages)];
      const section = Buffer.from([MEMORY_SECTION, memories.length, ...memories]);
      return Buffer.concat([binary.subarray(0, start), section, binary.subarray(end)]);
    }
    start = end;
  }
}

function readLeb128(bytes: Buffer, at: number): { value: number; end: number } {
  const byte = bytes.readUInt8(at);
  if (byte < 128) return { value: byte, end: at + 1 };
  const { value, end } = readLeb128(bytes, at + 1);
  return { value: byte - 128 + 128 * value, end };
}

function leb128(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...leb128(value >>> 7)];
}
