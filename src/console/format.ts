// Formats numbers and options for display.

import type { Job, Options } from '../client/index.js';

export function digits(count: number): string {
  return count.toLocaleString('en');
}

export function counted(count: number, noun: string): string {
  return `${digits(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function sizeOf(bytes: number): string {
  if (bytes < 1024) return counted(bytes, 'byte');
  const power = Math.min(4, Math.floor(Math.log2(bytes) / 10));
  return `${(bytes / 1024 ** power).toFixed(1)} ${' KMGT'[power]}iB`;
}

/** Rounded down, so that 100% means all. */
export function percent(part: number, whole: number): string {
  return `${whole > 0 ? Math.floor((100 * part) / whole) : 100}%`;
}

export function timeOf(iso: string): string {
  return new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

export function nameOf({ filename, id }: Job): string {
  return filename || `Job ${id.slice(-8)}`;
}

export const DELIMITER_NAMES = new Map([
  [',', 'comma'],
  [';', 'semicolon'],
  ['\t', 'tab'],
  ['|', 'pipe'],
  [' ', 'space'],
  [':', 'colon'],
]);

/** A short description of the dialect, leaving out the defaults. */
export function summarizeDialect(dialect: Options): string[] {
  const { encoding, delimiter, widths, quote, header, skipLines, skipFooter, comment } = dialect;
  const grammar = [
    encoding,
    delimiter ? `${DELIMITER_NAMES.get(delimiter) ?? delimiter} delimiter` : widths && 'fixed widths',
    quote === 'none' ? 'no quotes' : quote !== '"' && `quote ${quote}`,
    dialect.escape === 'backslash' && 'backslash escapes',
    dialect.escape === 'dump' && 'database dump',
  ];
  const traits = [
    dialect.entry,
    // A sheet's grammar is Rowmark's own, and says nothing of the file.
    ...(dialect.sheet === undefined ? grammar : [`sheet ${dialect.sheet}`]),
    header ? 'header' : 'no header',
    skipLines && `${counted(skipLines, 'line')} skipped`,
    skipFooter && counted(skipFooter, 'footer record'),
    comment && `comments ${comment}`,
  ];
  return traits.filter((trait) => typeof trait === 'string' && trait !== '') as string[];
}

/** Shows control characters as symbols, and bidirectional overrides as a box. */
export function visible(text: string): string {
  return text.replace(/\r\n|[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (found) => {
    if (found === '\t') return '⇥';
    if (/[\r\n]/.test(found)) return '↵';
    return found < ' ' ? String.fromCharCode(0x2400 + found.charCodeAt(0)) : '▯';
  });
}
