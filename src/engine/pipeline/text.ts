import type { ByteSource } from '../input/source.js';

/**
 * The file as UTF-8, which is all that the splitter and the workers read, and the way back to the user's offsets.
 * A position counts bytes of this text from its start.
 */
export interface Text extends Pick<ByteSource, 'read' | 'ended'> {
  /** The offset of a position at a line's start or the text's end. */
  offsetAt(position: number): number;
  /** A position such that the first line to start at or after it is the first at or after `offset`. */
  positionFor(offset: number): number;
  /** Hands over the offsets after the next `count` line ends, unless each is just its position moved along. */
  takeLineOffsets?(count: number, into: Float64Array): void;
}

export function utf8Text(source: ByteSource, startOffset: number): Text {
  return {
    read: (into) => source.read(into),
    get ended() {
      return source.ended;
    },
    offsetAt: (position) => startOffset + position,
    positionFor: (offset) => offset - startOffset,
  };
}
