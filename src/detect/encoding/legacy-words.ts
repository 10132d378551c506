import { isAscii } from 'node:buffer';

/** The sample is read in this many stretches, so that one odd part of it does not decide. */
const STRETCHES = 8;

/** Far more than a guess needs, and what keeps its cost the same for any sample. */
const BYTES_PER_STRETCH = 512;
const MAX_WORD_BYTES = 96;

/** ASCII is passed over in blocks of this size, natively. */
const BLOCK_BYTES = 1024;

/** A bounded choice of the words that hold bytes beyond ASCII, as strings of one character a byte. */
export function nonAsciiWords(bytes: Buffer): string[] {
  const words: string[] = [];
  let room = 0;
  let at = 0;
  for (let stretch = 1; stretch <= STRETCHES; stretch++) {
    const stretchEnd = Math.ceil((bytes.length * stretch) / STRETCHES);
    room += BYTES_PER_STRETCH;
    while (room > 0) {
      at = nextHighByte(bytes, at);
      if (at >= stretchEnd) break;
      let start = at;
      while (at - start < MAX_WORD_BYTES / 2 && !endsWord(bytes[start - 1])) start--;
      at = wordEnd(bytes, at);
      words.push(bytes.toString('latin1', start, Math.min(at, start + MAX_WORD_BYTES)));
      room -= Math.min(at - start, MAX_WORD_BYTES);
    }
    if (at < stretchEnd) at = wordEnd(bytes, stretchEnd);
  }
  return words;
}

function nextHighByte(bytes: Buffer, from: number): number {
  for (let block = from; block < bytes.length; block += BLOCK_BYTES) {
    const end = Math.min(block + BLOCK_BYTES, bytes.length);
    if (isAscii(bytes.subarray(block, end))) continue;
    for (let at = block; at < end; at++) if ((bytes[at] ?? 0) >= 0x80) return at;
  }
  return bytes.length;
}

function wordEnd(bytes: Buffer, from: number): number {
  let at = from;
  while (!endsWord(bytes[at])) at++;
  return at;
}

/** These bytes are never part of a longer character in any candidate. An apostrophe or a digit is useful context. */
function endsWord(byte: number | undefined): boolean {
  return byte === undefined || (byte < 0x30 && byte !== 0x27) || (byte >= 0x3a && byte < 0x40);
}
