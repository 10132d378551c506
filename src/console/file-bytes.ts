// Reads a range of a file by the offsets that rows have, which are those of the decompressed bytes.

import { withClient } from './service.js';
import type { ReadBytes } from './set-aside.js';

const bytesOf = async (body: BodyInit): Promise<Uint8Array> => new Uint8Array(await new Response(body).arrayBuffer());

export function jobBytes(id: string, signal: AbortSignal): ReadBytes {
  return (from, to) => withClient(async (client) => bytesOf(await client.downloadSource(id, { from, to, signal })));
}

export function localBytes(file: File): ReadBytes {
  return async (start, end) => {
    const [first, second] = await bytesOf(file.slice(0, 2));
    const isGzip = first === 0x1f && second === 0x8b;
    return bytesOf((isGzip ? await gunzipUpTo(file, end) : file).slice(start, end));
  };
}

async function gunzipUpTo(file: File, end: number): Promise<Blob> {
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const parts: BlobPart[] = [];
  for (let size = 0; size < end; ) {
    const { value } = await reader.read();
    if (!value) break;
    parts.push(value);
    size += value.length;
  }
  // Damage past `end` does not matter here.
  await reader.cancel().catch(() => {});
  return new Blob(parts);
}
