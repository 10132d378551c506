// The reference parser's first step: a file in any encoding as UTF-8, with the way back to its offsets.
// Text is held as a "byte string", one character a byte, so that invalid bytes survive until a record is validated.

import { TextDecoder } from '@exodus/bytes/encoding.js';

const CTRL_Z = '\x1a';
const INVALID = '\xff';
const BYTE_ORDER_MARKS = { 'utf-8': '\xef\xbb\xbf', 'utf-16le': '\xff\xfe', 'utf-16be': '\xfe\xff' };

export const toBytes = (text) => Buffer.from(text).toString('latin1');

export function decode(bytes, encoding = 'utf-8', fatal = false) {
  return new TextDecoder(encoding, { fatal, ignoreBOM: true }).decode(Buffer.from(bytes, 'latin1'));
}

export function isValid(bytes, encoding = 'utf-8') {
  try {
    decode(bytes, encoding, true);
    return true;
  } catch {
    return false;
  }
}

const splitLines = (text) => text.match(/[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+/g) ?? [];

/** Each physical line as UTF-8, with its size in the source. */
function readLines(source, encoding) {
  if (encoding === 'utf-8') return splitLines(source).map((text) => ({ text, size: text.length }));
  if (encoding.startsWith('utf-16')) return readUtf16Lines(source, encoding);
  return splitLines(source).map((line) => {
    const text = decode(line, encoding);
    const pieces = isValid(line, encoding) ? [text] : text.split('\ufffd');
    return { text: pieces.map(toBytes).join(INVALID), size: line.length };
  });
}

function readUtf16Lines(source, encoding) {
  const oddByte = source.length % 2 ? source.at(-1) : '';
  const units = Buffer.from(source.slice(0, source.length - oddByte.length), 'latin1');
  if (encoding === 'utf-16be') units.swap16();
  const lines = splitLines(units.toString('utf16le')).map((line) => ({
    text: line
      .split(/\p{Surrogate}/u)
      .map(toBytes)
      .join(INVALID),
    size: 2 * line.length,
  }));
  if (!oddByte) return lines;
  const last = /[^\r\n]$/.test(lines.at(-1)?.text ?? '') ? lines.pop() : { text: '', size: 0 };
  return [...lines, { text: last.text + (oddByte === CTRL_Z ? CTRL_Z : INVALID), size: last.size + 1 }];
}

/** Gives the text, and for each index in it where a record may start or end, the offset and line there. */
export function readText(file, { encoding, base = 0, baseLine = 1 }) {
  const source = file.toString('latin1');
  const mark = BYTE_ORDER_MARKS[encoding];
  const markSize = !base && mark && source.startsWith(mark) ? mark.length : 0;
  const lines = readLines(source.slice(markSize), encoding);

  const last = lines.at(-1);
  if (last?.text.endsWith(CTRL_Z)) {
    last.text = last.text.slice(0, -1);
    last.size -= encoding.startsWith('utf-16') && last.size % 2 === 0 ? 2 : 1;
  }

  let index = 0;
  let position = { offset: base + markSize, line: baseLine };
  const positions = new Map([[index, position]]);
  for (const { text, size } of lines) {
    index += text.length;
    position = { offset: position.offset + size, line: position.line + (/[\r\n]$/.test(text) ? 1 : 0) };
    positions.set(index, position);
  }
  return { text: lines.map(({ text }) => text).join(''), positions };
}
