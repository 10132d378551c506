import { fileURLToPath } from 'node:url';

/** Where a file of the built Rowmark lies. Relative to this file once it is compiled, in `bench/dist/harness`. */
export function productFile(path: string): URL {
  return new URL(`../../../dist/${path}`, import.meta.url);
}

export const ROWMARK_COMMAND = fileURLToPath(productFile('rowmark.cjs'));
