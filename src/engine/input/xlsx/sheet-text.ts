// A worksheet as delimited text: tabs between fields, the escapes of `escape=dump`, and one line for each row up to
// the last that has a value. A row with no value is an empty line. Every other row is as wide as the widest.
//
// The sheet's `dimension` is often wrong, so the width is known only at the end of the XML. Until then the text is
// spooled, and rows that came before a wider one are padded on the way out. If it cannot be spooled, one pass over the
// XML measures and another writes. Offsets are positions in this text, so it must stay the same in every release.

import { Pass, Progress, StyleKind } from '../../../../workers/kernel/xlsx/codes.js';
import { kernel } from '../../../../workers/memory/heap.js';
import { copyBytes } from '../../../../workers/memory/kernel-instance.js';
import { GiB, MiB } from '../../../base/units.js';
import { cancelled } from '../../../failures/cancelled.js';
import { quoted } from '../../../failures/failure.js';
import type { Warning } from '../../../plan/layout.js';
import type { EngineResources } from '../../runtime/resources.js';
import { type ByteSource, partsOf } from '../source.js';
import { loadSharedStrings } from './shared-strings.js';
import { cellName, tooSparse } from './sheet-failures.js';
import { newProgress, type Scan, SheetScanner } from './sheet-scanner.js';
import { TextSpool } from './text-spool.js';

/** What a cell's number format makes of a number. */
export type CellStyle =
  { kind: 'general' | 'date' | 'time' | 'datetime' | 'duration' } | { kind: 'zeros'; digits: number };

export interface SheetParts {
  name: string;
  /** Opens the worksheet's XML. It is called again if the text cannot be spooled. */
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

const MAX_SPOOL_BYTES = GiB;

/** Text is usually a fifth of its XML. Padding and shared strings can make it far more, which must not fill a disk. */
const MAX_SPOOL_BYTES_OVER_XML = 16 * MiB;

/** Checks a sheet, and opens its text. The parts' sources are closed with it, or if this throws. */
export async function openSheetText(engine: EngineResources, parts: SheetParts): Promise<SheetText> {
  const scanner = new SheetScanner(engine);
  const spool = new TextSpool();
  const close = () => scanner.close().finally(() => spool.close());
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

    const spooled = await spoolText(scanner, { subject, source: await parts.sheet() }, spool);
    if (!spooled) await spool.close();
    const found = spooled ?? (await measure(scanner, { pass: Pass.Survey, subject, source: await parts.sheet() }));
    const [rows, width] = [found(Progress.FilledRows), found(Progress.Width)];
    if (rows * width > MAX_TABLE_CELLS) throw tooSparse(subject, cellName(found(Progress.WidestRow), width), rows);

    async function* text(): AsyncGenerator<Uint8Array, void> {
      const source = await (spooled ? spool.open() : parts.sheet());
      const progress = newProgress();
      progress[Progress.Width] = width;
      if (spooled && !found(Progress.NeedsPadding)) yield* partsOf(source);
      else yield* scanner.scan({ pass: spooled ? Pass.Pad : Pass.Write, subject, source, progress });
    }
    return { source: sourceOf(text(), close), isEmpty: rows === 0, warnings: uncachedWarnings(subject, found) };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Reads only as far as the first value, and closes the source. An empty shared string counts, as does a formula. */
export async function sheetHasValues(engine: EngineResources, name: string, source: ByteSource): Promise<boolean> {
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

/** Gives nothing if the text is too large for the spool, or the spool has no room. */
async function spoolText(
  scanner: SheetScanner,
  { subject, source }: Pick<Scan, 'subject' | 'source'>,
  spool: TextSpool,
): Promise<Findings | undefined> {
  const progress = newProgress();
  let xmlBytes = 0;
  const counted: ByteSource = {
    async read(into) {
      const count = await source.read(into);
      xmlBytes += count;
      return count;
    },
    get ended() {
      return source.ended;
    },
    close: () => source.close(),
  };
  for await (const part of scanner.scan({ pass: Pass.Write, subject, source: counted, progress })) {
    const maxBytes = Math.min(xmlBytes + MAX_SPOOL_BYTES_OVER_XML, MAX_SPOOL_BYTES);
    if (spool.bytes + part.length > maxBytes || !(await spool.append(part))) return undefined;
  }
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

function sourceOf(parts: AsyncGenerator<Uint8Array, void>, close: () => Promise<void>): ByteSource {
  let unread: Uint8Array = new Uint8Array();
  let ended = false;
  let failure: unknown;
  return {
    async read(into) {
      // A generator that has thrown looks as if it had ended.
      if (failure) throw failure;
      while (unread.length === 0 && !ended) {
        const next = await parts.next().catch((error: unknown) => {
          failure ??= error;
        });
        if (failure || !next) throw failure;
        if (next.done) {
          await close();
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
      return close();
    },
  };
}
