// Below a table of words, another table's header fits the profile, so no worker can tell it from a row. Only its words
// and the blank record above it give it away. Chunks in which nothing was skipped are not read.

import { lenientValues, RecordCursor } from '../../../workers/record-cursor.js';
import type { ParseResult } from '../../../workers/tasks/parse.js';
import { isOtherHeader } from '../../detect/footer/second-table.js';
import { describeRecord, type Table, tableOf } from '../../detect/footer/tail-record.js';
import type { Layout } from '../../plan/layout.js';
import { hasRule } from '../../plan/options/mid-table.js';
import { isTyped } from '../../plan/profile.js';
import type { ParseContext } from './context.js';
import type { RowCounts } from './row-counts.js';
import { type Chunk, offsetIn } from './splitter.js';

/** Bounds the work on a file that has blank records all through it. */
const MAX_RECORDS_JUDGED = 1000;

const SET_OFF = { hasBadQuote: false, hasLineEnd: true, isSetOff: true };

/** The table, if it has only words and another is to be looked for below it. */
export function tableOfWords({ dialect, sourceColumns }: Layout): Table | undefined {
  if (!hasRule(dialect.midTable, 'changedHeader')) return undefined;
  const table = tableOf({ ...dialect, skipFooter: undefined }, sourceColumns);
  return table && table.width > 1 && !table.profile.some(isTyped) ? table : undefined;
}

export class OtherTables {
  readonly #context: ParseContext;
  readonly #table: Table | undefined;
  /** Whether nothing but titles has followed the last blank record. */
  #isSetOff = false;
  #judged = 0;

  constructor(context: ParseContext) {
    this.#context = context;
    this.#table = tableOfWords(context.plan.layout);
  }

  /** Notes the headers among the records that a task consumed. Call it in file order. */
  look(chunk: Chunk, { rest, skipped }: ParseResult, rowCounts: RowCounts): void {
    const table = this.#table;
    if (!table || (skipped === 0 && !this.#isSetOff)) return;
    const { plan, settings } = this.#context;
    const { dialect } = plan.layout;
    RecordCursor.over({ start: chunk.start, end: rest, endsFile: true }, dialect, settings, (cursor) => {
      for (let lineEnds = 0; this.#judged < MAX_RECORDS_JUDGED && cursor.next(); lineEnds += cursor.lineEnds) {
        if (!cursor.hasContent) this.#isSetOff = true;
        if (!cursor.hasContent || !this.#isSetOff || cursor.start >= chunk.footerStart) continue;
        this.#judged++;
        const record = describeRecord(lenientValues(cursor, dialect, settings), SET_OFF, table);
        this.#isSetOff = record.filled.length <= 1;
        if (!record.isMisshapen && isOtherHeader(record, table)) {
          rowCounts.note('possible_header', { count: 1, start: offsetIn(chunk, cursor.start, lineEnds) });
        }
      }
    });
  }
}
