import { KiB, MiB } from '../../../../base/units.js';
import { RowmarkError } from '../../../../failures/failure.js';
import { Damage, type Decoder, decodersBusy, type Progress, windowTooLarge } from './decoder.js';
import { instantiateEmbedded } from './embedded-module.js';

interface Libzstd {
  memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** 0 at a frame's end, more within a frame, and an error's code negated. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

/** libzstd's own limit, which `--long=27` and `--ultra -22` reach. */
const MAX_WINDOW_BYTES = 128 * MiB;

/** The size of a zstd block. */
const BUFFER_BYTES = 128 * KiB;

/** ZSTD_inBuffer and ZSTD_outBuffer are each three words: an address, a size and a position. */
const CURSOR_BYTES = 12;

/** From zstd_errors.h. */
const ERRORS: Record<number, () => Error> = {
  10: () => new Damage('what follows is not a frame'),
  16: () => windowTooLarge('zstd', MAX_WINDOW_BYTES, 'zstd --long=27'),
  22: () => new Damage('its checksum does not match'),
  32: () =>
    new RowmarkError('unsupported_format', 'The zstd stream needs a dictionary. Compress the file again without -D.', {
      format: 'zstd',
    }),
  64: decodersBusy,
};

const CONTENT_FRAME_START = 0x28;

/** pzstd announces each frame's size in a skippable frame of its own. */
const PZSTD_FRAME = { start: 0x50, bytes: 12 };

/** libzstd lets a file end after any skippable frame. This knows when content must follow one. */
class FrameOrder {
  #start: number | undefined;
  #bytes = 0;
  #hasContent = false;
  #isPzstd = false;

  add(read: Uint8Array): void {
    this.#start ??= read[0];
    this.#bytes += read.length;
  }

  /** Gives whether the file may end here. */
  endFrame(): boolean {
    const announcesFrame = this.#start === PZSTD_FRAME.start && this.#bytes === PZSTD_FRAME.bytes;
    this.#isPzstd ||= announcesFrame && !this.#hasContent;
    this.#hasContent ||= this.#start === CONTENT_FRAME_START;
    this.#start = undefined;
    this.#bytes = 0;
    return this.#hasContent && !(this.#isPzstd && announcesFrame);
  }
}

/** The thread's decoders share the library and its buffers, which hold nothing between calls. */
let loaded: { library: Libzstd; cursors: number; from: number; to: number } | undefined;

function load(): NonNullable<typeof loaded> {
  const library = instantiateEmbedded<Libzstd>('zstddec/stream', { env: { emscripten_notify_memory_growth() {} } });
  const { malloc } = library;
  return { library, cursors: malloc(2 * CURSOR_BYTES), from: malloc(BUFFER_BYTES), to: malloc(BUFFER_BYTES) };
}

export function zstdDecoder(): Decoder {
  loaded ??= load();
  const { library, cursors, from, to } = loaded;
  const context = library.ZSTD_createDCtx();
  if (context === 0) throw decodersBusy();
  // A call may grow the memory, which detaches every view of it.
  const bytes = () => new Uint8Array(library.memory.buffer);
  const words = () => new Uint32Array(library.memory.buffer, cursors);
  const frames = new FrameOrder();

  return {
    decode(input, output): Progress {
      const part = input.subarray(0, BUFFER_BYTES);
      bytes().set(part, from);
      words().set([from, part.length, 0, to, Math.min(output.length, BUFFER_BYTES), 0]);
      const result = library.ZSTD_decompressStream(context, cursors + CURSOR_BYTES, cursors);
      if (result < 0) throw ERRORS[-result]?.() ?? new Damage('its data is invalid');
      const [, , read = 0, , , written = 0] = words();
      output.set(bytes().subarray(to, to + written));
      frames.add(part.subarray(0, read));
      return { read, written, endsFrame: result === 0 && frames.endFrame() };
    },
    close: () => library.ZSTD_freeDCtx(context),
  };
}
