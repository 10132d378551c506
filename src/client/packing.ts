// Tells a compressed file or an archive by its first bytes, as the service does. The client imports none of its code.

import type { LocalFile } from './local-file.js';

/** The service can tell once it has this many bytes. */
export const PACKING_BYTES = 10;

// biome-ignore-start lint/suspicious/noControlCharactersInRegex: control bytes are what tells these formats from text
const SIGNATURES = {
  gzip: /^\x1f\x8b\x08/,
  zip: /^PK(\x03\x04|\x05\x06|\x07\x08)/,
  zstd: /^(\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18)/,
  xz: /^\xfd7zXZ\0/,
  bzip2: /^BZh[1-9](1AY&SY|\x17rE8P\x90)/,
};
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: the table ends here

type Packing = keyof typeof SIGNATURES;

/** A workbook is a `zip`. */
export async function packingOf(file: Pick<LocalFile, 'read'>): Promise<Packing | undefined> {
  const head = String.fromCharCode(...(await file.read(0, PACKING_BYTES)));
  return (Object.keys(SIGNATURES) as Packing[]).find((name) => SIGNATURES[name].test(head));
}
