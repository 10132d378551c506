import { createRequire } from 'node:module';
import type { OptionType } from './option-types.js';

type EncodingLibrary = typeof import('@exodus/bytes/encoding.js');

/** Loaded lazily, and never for UTF-8. Node 20's own decoder reads windows-1252 wrongly. */
export function encodingLibrary(): EncodingLibrary {
  return createRequire(import.meta.url)('@exodus/bytes/encoding.js');
}

/** Names that Windows, Python and iconv use and WHATWG lacks. */
const ALIASES = new Map([
  ['cp874', 'windows-874'],
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['latin-1', 'windows-1252'],
  ['mac-roman', 'macintosh'],
  ['macroman', 'macintosh'],
  ['shiftjis', 'shift_jis'],
  ['utf-16-be', 'utf-16be'],
  ['utf-16-le', 'utf-16le'],
  ['utf-8-sig', 'utf-8'],
  ['utf16', 'utf-16le'],
  ['utf16be', 'utf-16be'],
  ['utf16le', 'utf-16le'],
]);

/** A stateful encoding cannot be resumed from an offset. WHATWG maps all but one of them to `replacement`. */
const STATEFUL = ['iso-2022-jp', 'replacement'];

export const encoding: OptionType<string> = {
  expects: 'a WHATWG label other than `iso-2022-jp`, or an alias such as `cp1252`, `cp932` or `cp949`',
  placeholder: 'label',
  read(given) {
    if (given === 'utf-8') return given;
    const dashed = given.trim().toLowerCase().replaceAll('_', '-');
    const { normalizeEncoding } = encodingLibrary();
    const name = normalizeEncoding(given) ?? normalizeEncoding(dashed) ?? ALIASES.get(dashed);
    return name === undefined || STATEFUL.includes(name) ? undefined : name;
  },
};

export type EncodingFamily = 'utf-8' | 'utf-16' | 'multi-byte' | 'single-byte';

const MULTI_BYTE = ['shift_jis', 'euc-jp', 'gbk', 'gb18030', 'euc-kr', 'big5'];

export function familyOf(name: string): EncodingFamily {
  if (name === 'utf-8') return name;
  if (name.startsWith('utf-16')) return 'utf-16';
  return MULTI_BYTE.includes(name) ? 'multi-byte' : 'single-byte';
}

/** WHATWG's encoders map these to the bytes of other characters, such as `¥` to a backslash. */
const JAPANESE_LOSSY_CHARACTERS = /[¥‾−]/;
const CHINESE_LOSSY_CHARACTERS = /[\ue78d-\ue796\ue81e\ue826\ue82b\ue82c\ue832\ue843\ue854\ue864]/;
const LOSSY_CHARACTERS: Record<string, RegExp> = {
  shift_jis: JAPANESE_LOSSY_CHARACTERS,
  'euc-jp': JAPANESE_LOSSY_CHARACTERS,
  gbk: CHINESE_LOSSY_CHARACTERS,
  gb18030: CHINESE_LOSSY_CHARACTERS,
};

/** The encoder returns `undefined` if the encoding lacks one of the text's characters. */
export function encoderOf(name: string): (text: string) => Uint8Array | undefined {
  if (name === 'utf-8' || name === 'utf-16le') return (text) => Buffer.from(text, name);
  if (name === 'utf-16be') return (text) => Buffer.from(text, 'utf16le').swap16();
  const require = createRequire(import.meta.url);
  const encode: (text: string) => Uint8Array =
    familyOf(name) === 'multi-byte'
      ? require('@exodus/bytes/multi-byte.js').createMultibyteEncoder(name)
      : require('@exodus/bytes/single-byte.js').createSinglebyteEncoder(name);
  return (text) => {
    try {
      return LOSSY_CHARACTERS[name]?.test(text) ? undefined : encode(text);
    } catch {
      return undefined;
    }
  };
}
