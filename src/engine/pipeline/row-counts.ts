import type { BadRecord } from '../../../workers/host/bad-records.js';
import type { MidTableCode } from '../../../workers/host/mid-table/verdict.js';
import type { Occurrences } from '../../../workers/host/occurrences.js';
import type { ParseResult } from '../../../workers/tasks/parse.js';
import type { Dialect, Position, Warning } from '../../plan/layout.js';
import type { FooterRecord } from './footer.js';
import { type RecordOccurrences, type RecordWarningCode, recordWarnings } from './record-warnings.js';

export interface Summary {
  rows: number;
  errors: number;
  skipped: number;
  next: number;
  nextLine: number;
  done: boolean;
  warnings: Warning[];
  footer?: FooterRecord[];
}

/** The counts that a parse needs in order to resume at `next`. */
export type SavedCounts = Pick<RowCounts, 'next' | 'rows' | 'errors'> & RecordOccurrences;

/** What a parse has consumed so far. It is updated just before each piece of output is yielded. */
export class RowCounts {
  rows = 0;
  errors = 0;
  skipped = 0;
  next: Position;
  done = false;
  readonly blankRows: Occurrences = { count: 0, start: 0 };
  readonly repairs: Occurrences = { count: 0, start: 0 };
  /** Records that were set aside or doubted, by their warning's code. */
  readonly noted: RecordOccurrences['noted'] = {};
  /** The file's footer, once its end has been seen. */
  readonly footer: FooterRecord[] = [];
  /** Where a detected footer starts, with the blank records before it. */
  footerStart?: number;

  /** Cells that were escaped with a leading `'`, so that a spreadsheet does not run them as formulas. */
  formulas = 0;
  /** With `collectsErrors`, the bad records that the caller has not yet removed. */
  readonly collected: BadRecord[] = [];

  /** The input's own warnings, such as those about a sheet's cells. */
  inputWarnings?: () => Warning[];

  constructor(start: Position) {
    this.next = start;
  }

  add(result: ParseResult): void {
    this.rows += result.rows;
    this.errors += result.errors;
    this.skipped += result.skipped;
    this.formulas += result.formulas;
    for (const record of result.collected ?? []) this.collected.push(record);
    this.next = result.next;
    for (const [code, found] of Object.entries(result.midTable ?? {})) this.note(code as MidTableCode, found);
    for (const kind of ['blankRows', 'repairs'] as const) {
      if (this[kind].count === 0) this[kind].start = result[kind].start;
      this[kind].count += result[kind].count;
    }
  }

  /** Counts records towards a warning. Call it in file order, as they are consumed. */
  note(code: RecordWarningCode, { count, start }: Occurrences): void {
    if (count === 0) return;
    const earlier = this.noted[code];
    this.noted[code] = { count: count + (earlier?.count ?? 0), start: earlier?.start ?? start };
  }

  summarize(dialect: Dialect): Summary {
    const { rows, errors, skipped, next, done } = this;
    const warnings = [...(this.inputWarnings?.() ?? []), ...recordWarnings(this, dialect)];
    const hasFooter = dialect.skipFooter || this.footer.length > 0;
    const footer = hasFooter ? this.footer.filter(({ end }) => end <= next.offset) : undefined;
    return { rows, errors, skipped, next: next.offset, nextLine: next.line, done, warnings, footer };
  }
}
