import { MiB } from '../../../../base/units.js';
import { RowmarkError } from '../../../../failures/failure.js';
import { Damage, type Decoder, decodersBusy, type Progress, windowTooLarge } from './decoder.js';
import { instantiateEmbedded } from './embedded-module.js';

interface XzEmbedded {
  memory: WebAssembly.Memory;
  create_context(): number;
  destroy_context(context: number): void;
  /** A count of 0 ends the file. */
  supply_input(context: number, count: number): void;
  get_next_output(context: number): number;
}

/** Compiled into the library. It is what `xz -9` uses. */
const MAX_DICTIONARY_BYTES = 64 * MiB;

/** The words of a context. */
const WORD = { bufferBytes: 0, input: 1, read: 2, output: 4, written: 5, outputBytes: 6, decoder: 7 } as const;

/** From `enum xz_ret`. */
const OK = 0;
const END = 1;
const ERRORS: Record<number, () => Error> = {
  3: decodersBusy,
  4: () => windowTooLarge('xz', MAX_DICTIONARY_BYTES, 'xz -9'),
  6: () =>
    new RowmarkError(
      'unsupported_format',
      'The xz stream has a SHA-256 check or a filter besides LZMA2. Compress the file again with plain xz.',
      { format: 'xz' },
    ),
  8: () => new Damage('it ends too soon'),
};

let loaded: XzEmbedded | undefined;

/** The library itself joins streams and skips their padding, so the whole file is one frame. */
export function xzDecoder(): Decoder {
  loaded ??= instantiateEmbedded<XzEmbedded>('xz-decompress');
  const library = loaded;
  const context = library.create_context();
  // A call may grow the memory, which detaches every view of it.
  const bytes = () => new Uint8Array(library.memory.buffer);
  const words = () => new Uint32Array(library.memory.buffer, context);
  const word = (name: keyof typeof WORD): number => words()[WORD[name]] ?? 0;
  if (context === 0 || word('decoder') === 0) throw decodersBusy();

  return {
    decode(input, output, endsFile): Progress {
      if (input.length === 0 && !endsFile) return { read: 0, written: 0, endsFrame: false };
      const part = input.subarray(0, word('bufferBytes'));
      bytes().set(part, word('input'));
      library.supply_input(context, part.length);
      words()[WORD.written] = 0;
      words()[WORD.outputBytes] = Math.min(output.length, word('bufferBytes'));
      const result = library.get_next_output(context);
      if (result !== OK && result !== END) {
        throw ERRORS[result]?.() ?? new Damage('its data is invalid, or a checksum does not match');
      }
      const written = word('written');
      output.set(bytes().subarray(word('output'), word('output') + written));
      return { read: word('read'), written, endsFrame: result === END };
    },
    close: () => library.destroy_context(context),
  };
}
