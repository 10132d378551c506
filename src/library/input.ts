import { Readable } from 'node:stream';
import type { ReadableStream as NodeWebStream } from 'node:stream/web';
import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { OwnedStreamSource, openPath } from '../engine/input/open-path.js';
import { type ByteSource, prepend } from '../engine/input/source.js';

/** A string is a path. A stream is destroyed when the parse ends. */
export type Input =
  string | URL | Uint8Array | ArrayBuffer | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

/** Streams and generators that were given before. A second reading would pass for that of an empty file. */
const spent = new WeakSet<object>();

/** For a stream that is opened later: an error in between is then thrown by the reading, and does not end the program. */
export function keepErrors(input: Input): void {
  if (input instanceof Readable) input.on('error', () => {});
}

export async function openInput(input: Input): Promise<ByteSource> {
  if (typeof input === 'string' && /[\r\n]/.test(input)) {
    throw new TypeError('A string is taken for a path, and this one has line ends. For text, pass Buffer.from(text).');
  }
  if (typeof input === 'string' || input instanceof URL) return openPath(input);
  if (isUint8Array(input)) return prepend(input);
  if (isAnyArrayBuffer(input)) return prepend(new Uint8Array(input));
  spend(input);
  return new OwnedStreamSource(toByteStream(input));
}

function spend(input: ReadableStream | AsyncIterable<unknown>): void {
  if (spent.has(input) || (input instanceof Readable && input.readableEnded)) {
    throw new TypeError('This stream has been read already. Open a new one, or pass the path or the bytes.');
  }
  if (input instanceof Readable || input instanceof ReadableStream || 'next' in Object(input)) spent.add(input);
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
  // A generator that is waiting cannot be ended, but its stream can.
  if (input instanceof Readable) bytes.once('close', () => input.destroy());
  return bytes;
}

/** Copies, since whoever yields a buffer may fill it again. */
async function* copiesOf(pieces: AsyncIterable<unknown>, encoding: BufferEncoding): AsyncGenerator<Buffer, void> {
  // Text may be cut between the halves of an emoji.
  let heldHalf = '';
  for await (const piece of pieces) {
    if (isUint8Array(piece)) {
      yield Buffer.from(piece);
    } else if (typeof piece === 'string') {
      const text = heldHalf + piece;
      heldHalf = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
      yield Buffer.from(text.slice(0, text.length - heldHalf.length), encoding);
    } else {
      throw new TypeError(`The input gave a value of the type ${typeof piece}. It must give bytes or text.`);
    }
  }
  yield Buffer.from(heldHalf);
}
