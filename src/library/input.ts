import { Readable } from 'node:stream';
import type { ReadableStream as NodeWebStream } from 'node:stream/web';
import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { OwnedStreamSource, openPath } from '../engine/input/open-path.js';
import { type ByteSource, prepend } from '../engine/input/source.js';

/** A string is a path. A stream is destroyed when the parse ends. */
export type Input =
  string | URL | Uint8Array | ArrayBuffer | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

/** Streams and generators that were passed before. Reading one again would look like an empty file. */
const consumedInputs = new WeakSet<object>();

/**
 * If the stream fails before it is opened, the first read throws the error. Without a listener it would crash the
 * process.
 */
export function deferStreamErrors(input: Input): void {
  if (input instanceof Readable) input.on('error', () => {});
}

export async function openInput(input: Input): Promise<ByteSource> {
  if (typeof input === 'string' && /[\r\n]/.test(input)) {
    throw new TypeError('A string is taken for a path, and this one has line ends. For text, pass Buffer.from(text).');
  }
  if (typeof input === 'string' || input instanceof URL) return openPath(input);
  if (isUint8Array(input)) return prepend(input);
  if (isAnyArrayBuffer(input)) return prepend(new Uint8Array(input));
  markConsumed(input);
  return new OwnedStreamSource(toByteStream(input));
}

function markConsumed(input: ReadableStream | AsyncIterable<unknown>): void {
  if (consumedInputs.has(input) || (input instanceof Readable && input.readableEnded)) {
    throw new TypeError('This stream has been read already. Open a new one, or pass the path or the bytes.');
  }
  if (input instanceof Readable || input instanceof ReadableStream || 'next' in Object(input))
    consumedInputs.add(input);
}

function toByteStream(input: ReadableStream | AsyncIterable<unknown>): Readable {
  if (input instanceof ReadableStream) return Readable.fromWeb(input as NodeWebStream);
  if (input instanceof Readable && !input.readableObjectMode && !input.readableEncoding) return input;
  if (!(Symbol.asyncIterator in Object(input))) {
    throw new TypeError(
      'The input must be a path, bytes, a Node stream or a web stream. Await it first if it is a promise. Of a Blob pass stream(), and of a Response its body.',
    );
  }
  const encoding = (input instanceof Readable && input.readableEncoding) || 'utf8';
  const bytes = Readable.from(copiesOf(input, encoding), { objectMode: false });
  // A generator cannot be ended while it awaits, so destroy the stream that it reads.
  if (input instanceof Readable) bytes.once('close', () => input.destroy());
  return bytes;
}

/** Copies each buffer, since the producer may reuse it. */
async function* copiesOf(pieces: AsyncIterable<unknown>, encoding: BufferEncoding): AsyncGenerator<Buffer, void> {
  // A string may end in the middle of a surrogate pair.
  let highSurrogate = '';
  for await (const piece of pieces) {
    if (isUint8Array(piece)) {
      yield Buffer.from(piece);
    } else if (typeof piece === 'string') {
      const text = highSurrogate + piece;
      highSurrogate = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      yield Buffer.from(text.slice(0, text.length - highSurrogate.length), encoding);
    } else {
      throw new TypeError(`The input gave a value of the type ${typeof piece}. It must give bytes or text.`);
    }
  }
  yield Buffer.from(highSurrogate);
}
