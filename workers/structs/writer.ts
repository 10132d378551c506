import { eachInSteps, mapInSteps, type Steps } from '../../src/base/time-slices.js';
import { invalidOption } from '../../src/plan/options/options.js';
import type { CsvWriteOptions } from '../../src/plan/output.js';
import { NO_BYTE, Quoting, ROW_BYTES, WRITER_BYTES } from '../kernel/codes.js';
import { free, kernel } from '../memory/heap.js';
import { copyOf } from '../memory/kernel-instance.js';
import { BlockLayout, type Define } from './block-layout.js';

const QUOTINGS = { needed: Quoting.Needed, all: Quoting.All, none: Quoting.None };

export function layOutWriter(layout: BlockLayout, writing: CsvWriteOptions): Define {
  const writer = layout.room(WRITER_BYTES);
  const [delimiter = 0, nullText = 0, lineEnd = 0] = [writing.delimiter, writing.nullText, writing.lineEnd].map(
    (text) => layout.literal(text),
  );
  return (at) => {
    kernel.exports.defineWriter(
      at(writer),
      at(delimiter),
      writing.quote ? writing.quote.charCodeAt(0) : NO_BYTE,
      writing.escape === 'backslash',
      QUOTINGS[writing.quoting],
      at(nullText),
      at(lineEnd),
      writing.escapesFormulas,
    );
    return at(writer);
  };
}

/** The names as a record in UTF-8, by the same code that writes the values. */
export function* writeHeader(names: string[], writing: CsvWriteOptions): Steps<{ bytes: Buffer; formulas: number }> {
  const layout = new BlockLayout();
  const defineWriter = layOutWriter(layout, writing);
  const literals = yield* mapInSteps(names, (name) => layout.literal(name));
  const row = layout.room(ROW_BYTES);
  // Each byte may be escaped, and each name get two quotes, an escaped apostrophe and a delimiter.
  const room = layout.room(2 * Buffer.byteLength(names.join('')) + 12 * names.length);
  const { block, at } = yield* layout.storeInSteps();
  try {
    const { bytes, exports } = kernel;
    const writer = defineWriter(at);
    bytes.fill(0, at(row), at(row) + ROW_BYTES);
    let out = at(room);
    yield* eachInSteps(literals, (literal, index) => {
      const start = at(literal) + 4;
      out = exports.writeCsvText(writer, at(row), start, start + bytes.readUInt32LE(at(literal)), out);
      if (out === 0) {
        throw invalidOption(
          'outQuoting',
          `The name of column ${index + 1} needs quotes. Rename it with a schema, or pass outHeader=false or outQuoting=needed.`,
        );
      }
      out += bytes.write(index < names.length - 1 ? writing.delimiter : writing.lineEnd, out);
    });
    return { bytes: copyOf(bytes.subarray(at(room), out)), formulas: exports.formulasIn(at(row)) };
  } finally {
    free(block);
  }
}
