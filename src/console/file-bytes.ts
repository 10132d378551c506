// Reads a range of a file by the offsets that rows have, which are those of the decompressed bytes.

import { packingOf } from '../client/packing.js';
import { withClient } from './service.js';
import type { ReadBytes } from './set-aside.js';

const bytesOf = async (body: BodyInit): Promise<Uint8Array<ArrayBuffer>> =>
  new Uint8Array(await new Response(body).arrayBuffer());

export function jobBytes(id: string, signal: AbortSignal): ReadBytes {
  return (from, to) => withClient(async (client) => bytesOf(await client.downloadSource(id, { from, to, signal })));
}

/** Unset for a file whose text only the service can unpack. */
export async function localBytes(file: File): Promise<ReadBytes | undefined> {
  const packing = await packingOf({ read: (start, end) => bytesOf(file.slice(start, end)) });
  if (packing && packing !== 'gzip') return undefined;
  return async (start, end) => bytesOf((packing ? await gunzipUpTo(file, end) : file).slice(start, end));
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
