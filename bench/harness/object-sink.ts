import { closeSync, openSync, writeFileSync } from 'node:fs';
import type { Conversion } from './conversion.js';

/** Takes a parser's row objects. As `ndjson` it writes them, to be checked; otherwise it writes only their number. */
export class ObjectSink {
  /** Each row is stored, so that the compiler cannot optimise it away. */
  last: object | undefined;
  #count = 0;
  #lines: string | undefined;
  readonly #file: number;

  constructor({ output, format }: Conversion) {
    this.#file = openSync(output, 'w');
    this.#lines = format === 'ndjson' ? '' : undefined;
  }

  readonly take = (row: object): void => {
    this.last = row;
    this.#count++;
    if (this.#lines === undefined) return;
    this.#lines += `${JSON.stringify(row)}\n`;
    if (this.#count % 1000 !== 0) return;
    writeFileSync(this.#file, this.#lines);
    this.#lines = '';
  };

  close(): void {
    writeFileSync(this.#file, this.#lines ?? String(this.#count));
    closeSync(this.#file);
  }
}
