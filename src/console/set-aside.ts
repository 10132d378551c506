// The lines that a parse set aside. They lie in the gaps between its records, so their text comes from the file.

import type { Options, Summary } from '../client/index.js';

/** Gives the file's bytes in `[start, end)`. */
export type ReadBytes = (start: number, end: number) => Promise<Uint8Array>;

export interface SetAsideLine {
  start: number;
  /** Unknown in a gap that was too long to read whole. */
  line?: number;
  /** `more` stands for a part of the file that is not shown. */
  kind: 'title' | 'header' | 'skipped' | 'footer' | 'more';
  text: string;
}

interface Range {
  start: number;
  end: number;
}

/** Everything from `from` to `next` is either one of `records` or set aside. The footer may lie past `next`. */
export interface Extent extends Pick<Summary, 'next' | 'footer'> {
  from: number;
  nextLine?: number;
  records: (Range & { line: number })[];
}

const MAX_GAP_BYTES = 64 * 1024;
const MAX_GAP_LINES = 100;
/** Gaps that all lie within this many bytes are read in one request. */
const MAX_READ_BYTES = 1024 * 1024;
const [LF, CR] = [0x0a, 0x0d];

/** The records are worth showing even if the file's text cannot be read, so that failure becomes a line. */
export function findSetAside(extent: Extent, dialect: Options, read: ReadBytes): Promise<SetAsideLine[]> {
  const text = 'The lines between the records could not be read.';
  return readGaps(extent, dialect, read).catch((): SetAsideLine[] => [{ start: extent.from, kind: 'more', text }]);
}

async function readGaps(extent: Extent, dialect: Options, read: ReadBytes): Promise<SetAsideLine[]> {
  const { records, footer = [], next, nextLine } = extent;
  const gaps = gapsOf(extent);
  const knownLines = new Map([[0, 1], ...[...records, ...footer].map(({ start, line }) => [start, line] as const)]);
  if (nextLine !== undefined && !knownLines.has(next)) knownLines.set(next, nextLine);

  const [first, last] = [gaps[0]?.start ?? 0, gaps.at(-1)?.end ?? 0];
  const whole = last > first && last - first <= MAX_READ_BYTES ? await read(first, last) : undefined;
  const found: SetAsideLine[] = [];
  for (const { start, end } of gaps) {
    const readEnd = Math.min(end, start + MAX_GAP_BYTES);
    const bytes = whole?.subarray(start - first, readEnd - first) ?? (await read(start, readEnd));
    const lines = splitLines(bytes, start, dialect.encoding ?? 'utf-8');
    numberLines(lines, knownLines);
    if (start === 0) labelHead(lines, dialect);
    for (const line of lines) if (line.start >= (footer[0]?.start ?? Infinity)) line.kind = 'footer';

    const filled = lines.filter(({ text }) => text.trim() !== '');
    if (filled.some(({ kind }) => kind !== 'header')) found.push(...filled.slice(0, MAX_GAP_LINES));
    const rest = filled[MAX_GAP_LINES]?.start ?? readEnd;
    if (rest < end) found.push({ start: rest, kind: 'more', text: 'More lines were set aside.' });
  }
  return found;
}

function gapsOf({ from, next, records, footer = [] }: Extent): Range[] {
  const starts = [from, ...records.map(({ end }) => end)];
  const gaps = starts.map((start, index) => ({ start, end: records[index]?.start ?? next }));
  gaps.push({ start: Math.max(next, footer[0]?.start ?? next), end: footer.at(-1)?.end ?? next });
  return gaps.filter(({ start, end }) => start < end);
}

/** Splits before it decodes, so that each line has its offset. After a final line end comes an empty line. */
function splitLines(bytes: Uint8Array, offset: number, encoding: string): SetAsideLine[] {
  const decoder = new TextDecoder(encoding);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const width = encoding.startsWith('utf-16') ? 2 : 1;
  const unitAt = (at: number): number | undefined =>
    width === 2 && at + 1 < bytes.length ? view.getUint16(at, encoding === 'utf-16le') : bytes[at];
  const lines: SetAsideLine[] = [];
  let start = 0;
  const endLine = (end: number): void => {
    lines.push({ start: offset + start, kind: 'skipped', text: decoder.decode(bytes.subarray(start, end)) });
  };
  for (let at = 0; at < bytes.length; at += width) {
    const unit = unitAt(at);
    if (unit !== LF && unit !== CR) continue;
    endLine(at);
    if (unit === CR && unitAt(at + width) === LF) at += width;
    start = at + width;
  }
  endLine(bytes.length);
  return lines;
}

/** Counts up and down from any line whose number is known. */
function numberLines(lines: SetAsideLine[], knownLines: Map<number, number>): void {
  const anchor = lines.findIndex(({ start }) => knownLines.has(start));
  const known = knownLines.get(lines[anchor]?.start ?? -1);
  if (known !== undefined) for (const [index, line] of lines.entries()) line.line = known + index - anchor;
}

/** Labels the lines above the first record. A header's record goes on while a quote is open. */
function labelHead(lines: SetAsideLine[], { skipLines = 0, header, headerRows = 1, comment, quote }: Options): void {
  for (const line of lines.slice(0, skipLines)) line.kind = 'title';
  let recordsLeft = header ? headerRows : 0;
  let isInQuotes = false;
  for (const line of lines.slice(skipLines)) {
    if (recordsLeft === 0) return;
    if (!isInQuotes && (line.text.trim() === '' || (comment && line.text.startsWith(comment)))) continue;
    line.kind = 'header';
    if (quote && quote !== 'none' && line.text.split(quote).length % 2 === 0) isInQuotes = !isInQuotes;
    if (!isInQuotes) recordsLeft--;
  }
}
