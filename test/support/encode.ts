import { TextDecoder } from '@exodus/bytes/encoding.js';
import { createMultibyteEncoder } from '@exodus/bytes/multi-byte.js';
import { createSinglebyteEncoder } from '@exodus/bytes/single-byte.js';
import { familyOf } from '../../src/plan/options/encodings.js';

/** Throws if the encoding lacks one of the characters. */
export function encode(text, encoding) {
  if (encoding === 'utf-8') return Buffer.from(text);
  if (encoding === 'utf-16le') return Buffer.from(text, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(text, 'utf16le').swap16();
  const createEncoder = familyOf(encoding) === 'multi-byte' ? createMultibyteEncoder : createSinglebyteEncoder;
  return Buffer.from(createEncoder(encoding)(text));
}

export function canEncode(text, encoding) {
  try {
    return new TextDecoder(encoding).decode(encode(text, encoding)) === text;
  } catch {
    return false;
  }
}
