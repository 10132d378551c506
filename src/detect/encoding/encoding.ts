import { isAscii, isUtf8 } from 'node:buffer';
import { RowmarkError } from '../../failures/failure.js';
import type { Dialect, Warning } from '../../plan/layout.js';
import { familyOf } from '../../plan/options/encodings.js';
import type { Options } from '../../plan/options/options.js';
import type { Sample } from '../sample/sample-text.js';
import { guessLegacyEncoding } from './legacy-guess.js';
import { nonAsciiWords } from './legacy-words.js';
import { refuseMarkup } from './markup.js';
import { refuseKnownFormats } from './signatures.js';
import { detectWideEncoding, withoutCutCharacter } from './wide-encoding.js';

export interface EncodingChoice extends Pick<Dialect, 'encoding' | 'invalidBytes'> {
  /** The size of the byte order mark, which is no part of the first record. */
  bomBytes: number;
  warnings: Warning[];
}

type PartialChoice = Pick<EncodingChoice, 'encoding'> & Partial<EncodingChoice>;

interface Bom {
  encoding: string;
  bytes: Buffer;
}

/** UTF-32LE's mark starts with that of UTF-16LE, so it comes first. */
const BOMS: Bom[] = [
  { encoding: 'utf-8', bytes: Buffer.from([0xef, 0xbb, 0xbf]) },
  { encoding: 'utf-32le', bytes: Buffer.from([0xff, 0xfe, 0, 0]) },
  { encoding: 'utf-32be', bytes: Buffer.from([0, 0, 0xfe, 0xff]) },
  { encoding: 'utf-16le', bytes: Buffer.from([0xff, 0xfe]) },
  { encoding: 'utf-16be', bytes: Buffer.from([0xfe, 0xff]) },
];

const TWO_PAIRS = /^(?:[\xc2-\xdf][\x80-\xbf]){2}$/;

/** How to read the sample's bytes as text. Refuses a file that is not text that Rowmark can read. */
export function chooseEncoding(sample: Sample, options: Options): EncodingChoice {
  const found: PartialChoice = options.base
    ? { encoding: options.encoding ?? 'utf-8' }
    : detectEncoding(sample, options);
  const { encoding, bomBytes = 0, warnings = [] } = found;
  if (encoding.startsWith('utf-32')) {
    const message = `The file is in ${encoding.toUpperCase()}, which Rowmark does not read. Save it as UTF-8, or convert it with iconv -f ${bomBytes ? 'UTF-32' : encoding.toUpperCase()} -t UTF-8.`;
    throw new RowmarkError('unsupported_format', message, { format: 'utf-32' });
  }
  const wanted = options.invalidBytes ?? found.invalidBytes ?? 'error';
  // Only UTF-8 can fall back to windows-1252.
  const invalidBytes = wanted === 'windows-1252' && encoding !== 'utf-8' ? 'error' : wanted;
  return { encoding, invalidBytes, bomBytes, warnings };
}

function detectEncoding(sample: Sample, options: Options): PartialChoice {
  refuseKnownFormats(sample.bytes);
  // The rest of a file, a database's dump and a sheet's text may start with any cell, unquoted.
  if (!options.base && options.escape !== 'dump') refuseMarkup(sample.bytes);
  const mark = findBom(sample.bytes, options.encoding);
  if (mark) return followBom(mark, sample, options.encoding ?? mark.encoding);
  return options.encoding ? checkStated(sample, options.encoding) : detectWithoutBom(sample, options);
}

function findBom(bytes: Buffer, stated: string | undefined): Bom | undefined {
  return BOMS.find(({ encoding, bytes: mark }) => {
    if (!mark.every((byte, at) => bytes[at] === byte)) return false;
    if (!stated || encoding === 'utf-8') return true;
    // To override a stated encoding the text must agree: they are also a NUL in UTF-16, and `ÿþ` in windows-1252.
    if (encoding.startsWith('utf-32')) return detectWideEncoding(bytes) === encoding;
    return familyOf(stated) === 'utf-16' || bytes.includes(0);
  });
}

/** A BOM was written with the file, so it overrides the `encoding` option. */
function followBom({ encoding, bytes }: Bom, sample: Sample, stated: string): PartialChoice {
  const bomBytes = bytes.length;
  if (stated === encoding) return { encoding, bomBytes };
  // Some scripts put UTF-8's mark before legacy text, in the hope of pleasing Excel.
  if (encoding === 'utf-8' && familyOf(stated) !== 'utf-16' && !isUtf8(wholeCharacters(sample))) {
    return { encoding: stated, bomBytes };
  }
  const message = `The file starts with the byte order mark of ${encoding}, so it was read as that, not as ${stated}. Leave out encoding, or pass encoding=${encoding}.`;
  return { encoding, bomBytes, warnings: [{ code: 'encoding_mismatch', message }] };
}

/** Uses the stated encoding, but warns if it looks wrong: most encodings decode any bytes without an error. */
function checkStated(sample: Sample, encoding: string): PartialChoice {
  const whole = wholeCharacters(sample);
  const isOtherUtf8 = ['single-byte', 'multi-byte'].includes(familyOf(encoding)) && !isAscii(whole) && isUtf8(whole);
  const seen = detectWideEncoding(sample.bytes) ?? (isOtherUtf8 ? 'utf-8' : encoding);
  if (seen === encoding) return { encoding };
  const wayOut = seen.startsWith('utf-32') ? 'save the file as UTF-8' : `pass encoding=${seen}`;
  const message = `The file was read as ${encoding}, as stated, but it looks like ${seen}. If the text is garbled, ${wayOut}.`;
  return { encoding, warnings: [{ code: 'encoding_mismatch', message }] };
}

function detectWithoutBom(sample: Sample, options: Options): PartialChoice {
  const wide = detectWideEncoding(sample.bytes);
  if (wide) return { encoding: wide };
  const whole = wholeCharacters(sample);
  if (isAscii(whole)) return { encoding: 'utf-8', invalidBytes: 'windows-1252' };
  if (isUtf8(whole)) return { encoding: 'utf-8' };

  const words = nonAsciiWords(sample.bytes);
  const others = words.filter((word) => !isUtf8(Buffer.from(word, 'latin1')) && !showsUtf8(word));
  const utf8Words = words.filter(showsUtf8).length;
  // Two Chinese characters can be two Cyrillic letters too, as `谢谢` is `лл`, so such a word never settles a tie.
  const winsTie = words.some((word) => showsUtf8(word) && !TWO_PAIRS.test(word));
  if (utf8Words > others.length || (utf8Words === others.length && winsTie)) return { encoding: 'utf-8' };

  // Western text is almost never valid UTF-8 by chance, so such words were added to the file by another program.
  const isMixed = utf8Words > 0 && (10 * utf8Words >= words.length || options.invalidBytes === 'windows-1252');
  const encoding = guessLegacyEncoding(isMixed ? others : words);
  if (isMixed && encoding === 'windows-1252') return { encoding: 'utf-8', invalidBytes: 'windows-1252' };
  const message = `The file is not UTF-8, and was read as ${encoding}, which is a guess. If the text is garbled, pass encoding= with the file's real encoding.`;
  return { encoding, warnings: [{ code: 'encoding_guessed', message }] };
}

function wholeCharacters({ bytes, endsFile }: Sample): Buffer {
  return endsFile ? bytes : withoutCutCharacter(bytes);
}

/**
 * Legacy text makes a valid character here and there, as `É»` does. It seldom makes one of Latin text, or two and
 * nothing else, or five for each invalid byte.
 */
function showsUtf8(word: string): boolean {
  const text = Buffer.from(word, 'latin1').toString();
  const invalid = text.match(/\ufffd/g)?.length ?? 0;
  const valid = text.match(/[\u0080-\ufffc]/g)?.length ?? 0;
  return invalid > 0 ? valid >= 5 * invalid : valid > 1 || /[\u00a0-\u017f\u0800-\ufffc]/.test(text);
}
