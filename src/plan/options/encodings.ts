import { createRequire } from 'node:module';
import type { OptionType } from './option-types.js';

type EncodingLibrary = typeof import('@exodus/bytes/encoding.js');

/** Loaded on first use, which UTF-8 never is. Node 20's own decoder reads windows-1252 wrongly. */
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

/** In a stateful encoding no offset can be resumed from; `replacement` is WHATWG's name for the rest of them. */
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

/** WHATWG's encoders give these the bytes of other characters, as `¥` gets the backslash's. */
const JAPANESE_STAND_INS = /[¥‾−]/;
const CHINESE_STAND_INS = /[\ue78d-\ue796\ue81e\ue826\ue82b\ue82c\ue832\ue843\ue854\ue864]/;
const STAND_INS: Record<string, RegExp> = {
  shift_jis: JAPANESE_STAND_INS,
  'euc-jp': JAPANESE_STAND_INS,
  gbk: CHINESE_STAND_INS,
  gb18030: CHINESE_STAND_INS,
};

/** Gives a function that encodes a text, or gives nothing if the encoding lacks one of its characters. */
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
      return STAND_INS[name]?.test(text) ? undefined : encode(text);
    } catch {
      return undefined;
    }
  };
}
