// A worksheet as delimited text: tabs between fields, the escapes of `escape=dump`, and one line for each row up to
// the last that has a value. A row with no value is an empty line. Every other row is as wide as the widest.
//
// The sheet's `dimension` is often wrong, so the XML is read twice. The first pass finds the width and any fault, and
// the second writes. Offsets are positions in this text, so it must stay the same from one release to the next.

import { Pass, Progress, StyleKind } from '../../../../workers/kernel/xlsx/codes.js';
import { kernel } from '../../../../workers/memory/heap.js';
import { copyBytes } from '../../../../workers/memory/kernel-instance.js';
import { cancelled } from '../../../failures/cancelled.js';
import { quoted } from '../../../failures/failure.js';
import type { Warning } from '../../../plan/layout.js';
import type { Engine } from '../../engine.js';
import type { ByteSource } from '../source.js';
import { loadSharedStrings } from './shared-strings.js';
import { cellName, tooSparse } from './sheet-failures.js';
import { newProgress, type Scan, SheetScanner } from './sheet-scanner.js';

/** What a cell's number format makes of a number. */
export type CellStyle =
  { kind: 'general' | 'date' | 'time' | 'datetime' | 'duration' } | { kind: 'zeros'; digits: number };

export interface SheetParts {
  name: string;
  /** Opens the worksheet's XML. It is called twice. */
  sheet(): Promise<ByteSource>;
  sharedStrings?: ByteSource | undefined;
  /** Indexed by a cell's `s`. */
  styles: CellStyle[];
  date1904: boolean;
}

export interface SheetText {
  source: ByteSource;
  isEmpty: boolean;
  warnings: Warning[];
}

const STYLE_KINDS: Record<CellStyle['kind'], StyleKind> = {
  general: StyleKind.General,
  date: StyleKind.Date,
  time: StyleKind.Time,
  datetime: StyleKind.DateTime,
  duration: StyleKind.Duration,
  zeros: StyleKind.Zeros,
};

/** A number format has at most this many characters. */
const MAX_ZEROS = 255;

/** Rows times columns: every row of a sheet, 1,024 wide. One stray cell could otherwise make 16 GiB of tabs. */
const MAX_TABLE_CELLS = 2 ** 30;

/** Checks a sheet, and opens its text. The parts' sources are closed with it, or if this throws. */
export async function openSheetText(engine: Engine, parts: SheetParts): Promise<SheetText> {
  const scanner = new SheetScanner(engine);
  const subject = subjectOf(parts.name);
  try {
    const strings = parts.sharedStrings && (await loadSharedStrings(scanner, engine.pool, parts.sharedStrings));
    const styles = await storeStyles(scanner, parts.styles);
    scanner.tables = {
      ...scanner.tables,
      ...strings,
      styles,
      styleCount: parts.styles.length,
      date1904: parts.date1904,
    };

    const found = await measure(scanner, { pass: Pass.Survey, subject, source: await parts.sheet() });
    const [rows, width] = [found(Progress.FilledRows), found(Progress.Width)];
    if (rows * width > MAX_TABLE_CELLS) throw tooSparse(subject, cellName(found(Progress.WidestRow), width), rows);

    const progress = newProgress();
    progress[Progress.Width] = width;
    progress[Progress.LastLine] = found(Progress.Lines);
    async function* write(): AsyncGenerator<Buffer, void> {
      if (rows > 0) yield* scanner.scan({ pass: Pass.Write, subject, source: await parts.sheet(), progress });
    }
    return { source: sourceOf(write(), scanner), isEmpty: rows === 0, warnings: uncachedWarnings(subject, found) };
  } catch (error) {
    await scanner.close();
    throw error;
  }
}

/** Reads only as far as the first value, and closes the source. An empty shared string counts, as does a formula. */
export async function sheetHasValues(engine: Engine, name: string, source: ByteSource): Promise<boolean> {
  const scanner = new SheetScanner(engine);
  try {
    const found = await measure(scanner, { pass: Pass.Probe, subject: subjectOf(name), source });
    return found(Progress.FilledRows) > 0;
  } finally {
    await scanner.close();
  }
}

function subjectOf(name: string): string {
  return `Sheet ${quoted(name)}`;
}

type Findings = (word: Progress) => number;

async function measure(scanner: SheetScanner, scan: Omit<Scan, 'progress'>): Promise<Findings> {
  const progress = newProgress();
  for await (const _ of scanner.scan({ ...scan, progress }));
  return (word) => progress[word] ?? 0;
}

async function storeStyles(scanner: SheetScanner, styles: CellStyle[]): Promise<number> {
  const { start } = await scanner.allocate(2 * styles.length);
  const table = kernel.bytes.subarray(start);
  styles.forEach((style, index) => {
    table[2 * index] = STYLE_KINDS[style.kind];
    table[2 * index + 1] = style.kind === 'zeros' ? Math.min(style.digits, MAX_ZEROS) : 0;
  });
  return start;
}

function uncachedWarnings(subject: string, found: Findings): Warning[] {
  const count = found(Progress.Uncached);
  if (count === 0) return [];
  const first = cellName(found(Progress.UncachedRow), found(Progress.UncachedColumn));
  const formulas = count === 1 ? `the formula in ${first} has` : `${count} formulas, the first in ${first}, have`;
  const message = `${subject}: ${formulas} no stored result. Such cells are read as empty. To calculate them, open the workbook in a spreadsheet program and save it.`;
  return [{ code: 'uncached_formulas', message, count }];
}

function sourceOf(parts: AsyncGenerator<Buffer, void>, scanner: SheetScanner): ByteSource {
  let unread: Buffer = Buffer.alloc(0);
  let ended = false;
  let failure: unknown;
  return {
    async read(into) {
      // A generator that has thrown looks as if it had ended.
      if (failure) throw failure;
      if (unread.length === 0 && !ended) {
        const next = await parts.next().catch((error: unknown) => {
          failure ??= error;
        });
        if (failure || !next) throw failure;
        if (next.done) {
          await scanner.close();
          ended = true;
        } else {
          unread = next.value;
        }
      }
      const count = copyBytes(unread.subarray(0, into.length), into, 0);
      unread = unread.subarray(count);
      return count;
    },
    get ended() {
      return ended;
    },
    close() {
      failure ??= cancelled();
      return scanner.close();
    },
  };
}
