export const ZIP_SIGNATURE_BYTES = 4;

/** An entry, the end of an empty archive, or the mark of a split one. A header such as `PK,name` is none of them. */
const SIGNATURES = ['PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08'];

export function isZip(firstBytes: Buffer): boolean {
  return SIGNATURES.includes(firstBytes.toString('latin1', 0, ZIP_SIGNATURE_BYTES));
}
