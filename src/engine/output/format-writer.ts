import type { Parse } from '../pipeline/parse.js';

/** Output bytes. Each part is valid only until the next is requested. */
export type Parts = AsyncGenerator<Uint8Array, void>;

/** The main thread's share of an output format: what goes before, between and after the workers' bytes. */
export interface FormatWriter {
  parts(parse: Parse): Parts;
  /** The last bytes after a failure, which keep the output from looking complete. `cause` is JSON. */
  fatal?(cause: string, bare: boolean): Buffer | undefined;
}
