import type { ByteSource } from '../input/source.js';

/**
 * The file as UTF-8, which is all that the splitter and the workers read, with a mapping back to the user's offsets. A
 * position is a byte index into this text; an offset is one into the original file.
 */
export interface Text extends Pick<ByteSource, 'read' | 'ended'> {
  /** The offset of a position at a line's start or the text's end. */
  offsetAt(position: number): number;
  /** A position such that the first line to start at or after it is the first at or after `offset`. */
  positionFor(offset: number): number;
  /**
   * Writes the offsets after the next `count` line ends. Absent for UTF-8, where offset and position differ by a
   * constant.
   */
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
