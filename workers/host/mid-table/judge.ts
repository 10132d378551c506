import { Verdict } from '../../kernel/codes.js';
import type { Range } from '../../memory/heap.js';
import type { Address, Kernel } from '../../memory/kernel-instance.js';
import type { KernelHost } from '../../memory/kernel-interface.js';
import type { Occurrences } from '../occurrences.js';
import type { KnownTable } from './known-table.js';
import { judge, type MidTableCode } from './verdict.js';

export type MidTableCounts = Partial<Record<MidTableCode, Occurrences>>;

/** Judges the suspects of one task, and counts them. */
export class MidTableJudge {
  readonly #kernel: Kernel;
  readonly #table: KnownTable;
  readonly #counts: MidTableCounts = {};
  #last: { occurrences: Occurrences; start: number } | undefined;
  /** The text of each record that is not a row, if the task lists them. */
  readonly #listed: Range[] | undefined;

  constructor(kernel: Kernel, table: Range, listed?: Range[]) {
    this.#kernel = kernel;
    this.#table = JSON.parse(kernel.bytes.toString('utf8', table.start, table.end));
    this.#listed = listed;
  }

  /** As workers/kernel/host.ts describes it. */
  judgeRecord: KernelHost['judgeRecord'] = (cells, count, width, cellQuote, textStart, textEnd, start) => {
    const written = this.#kernel.bytes.toString('utf8', textStart, textEnd);
    const values = Array.from({ length: count }, (_, index) => this.#cell(cells + 4 * index, cellQuote));
    const suspect = { cells: values, width, text: written.trim(), hasBom: written.startsWith('\ufeff') };
    const found = judge(suspect, this.#table);
    if (!found) return Verdict.Keep;

    const occurrences = this.#counts[found.code] ?? { count: 0, start };
    occurrences.count++;
    this.#counts[found.code] = occurrences;
    this.#last = { occurrences, start };
    if (found.verdict !== Verdict.Keep) this.#listed?.push({ start: textStart, end: textEnd });
    return found.verdict;
  };

  /** The task may have stopped at the last record that it judged, which the next task then counts. */
  countsBefore(offset: number): MidTableCounts {
    if (this.#last && this.#last.start >= offset) this.#last.occurrences.count--;
    this.#last = undefined;
    return this.#counts;
  }

  /** Reads an entry of a list of cells, as the kernel's cells.ts describes it. */
  #cell(entry: Address, cellQuote: number): string {
    const { bytes, words } = this.#kernel;
    const [start, end] = [(words[entry / 4 - 1] ?? 0) + 1, words[entry / 4] ?? 0];
    if (bytes[start] !== cellQuote) return bytes.toString('utf8', start, end).trim();
    const text = bytes.toString('utf8', start + 1, end - 1).trim();
    return cellQuote === '"'.charCodeAt(0) ? text.replaceAll('""', '"') : text;
  }
}
