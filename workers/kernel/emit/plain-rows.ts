// The loop that most of a file passes through: rows of text, with nothing in them to escape, to JSON. Stage one has
// checked every byte, so values are copied unchecked, and the loop keeps its whole state in registers.

import { byteAt, CR, copy, DOUBLE_QUOTE, SPACE } from '../bytes';
import { COLUMN_BYTES, NO_BYTE } from '../codes';
import { Column, Plan } from '../plan';
import { setFirstCellStart } from '../scan/cells';
import { batchHasQuotes, RecordMark } from '../scan/scan';
import { isSuspect, mayBeSuspect } from '../screen';
import { NULL } from './json';
import { Opening } from './positions';

// How far `writePlainRows` came, in the output and in the input.
export let plainRowsEnd: usize = 0;
export let plainRowsTextEnd: usize = 0;

/**
 * Writes the records from `mark` on for as long as they are plain, and returns the mark of the first that is not. The
 * first starts at `start`, which is `offset` in the file. The caller has made sure of the room.
 */
export function writePlainRows(
  plan: Plan,
  opening: Opening,
  mark: RecordMark,
  marksEnd: RecordMark,
  start: usize,
  offset: u64,
  line: u64,
  out: usize,
): RecordMark {
  const cellsBytes = <usize>plan.fieldCount * 4;
  const hasQuotes = batchHasQuotes;
  const screen = plan.screen;
  const cellQuote = hasQuotes ? DOUBLE_QUOTE : <u32>NO_BYTE;
  for (; mark !== marksEnd; mark = mark.next) {
    const cells = mark.previous.fieldEndsEnd;
    const firstByte = byteAt(start);
    const mayBeBlank = firstByte <= SPACE || firstByte === plan.grammar.delimiterByte;
    if (mark.fieldEndsEnd - cells !== cellsBytes || mark.escapes !== mark.previous.escapes || mayBeBlank) break;

    const lastCell = mark.fieldEndsEnd - 4;
    const end = load<usize>(lastCell) + 1;
    store<usize>(lastCell, end - 1 - <usize>(byteAt(end - 2) === CR));
    setFirstCellStart(cells, start);
    if (mayBeSuspect(screen, cells, cellQuote) && needsCare(plan, cells, cellQuote, start, end)) {
      // The caller expects the record as the scan left it.
      store<usize>(lastCell, end - 1);
      break;
    }
    const endOffset = offset + <u64>(end - start);
    if (!plan.bare) out = opening.write(out, offset, endOffset, line++);

    out = hasQuotes
      ? writeCells(plan, cells, lastCell, start, out, true)
      : writeCells(plan, cells, lastCell, start, out, false);
    out = plan.rowSuffix.writeTo(out);
    start = end;
    offset = endOffset;
  }
  plainRowsEnd = out;
  plainRowsTextEnd = start;
  return mark;
}

function needsCare(plan: Plan, cells: usize, cellQuote: u32, start: usize, end: usize): bool {
  const count = plan.fieldCount;
  return plan.grammar.bomBytes(start, end) !== 0 || isSuspect(plan.screen, cells, count, count, cellQuote);
}

/**
 * No branch here depends on whether a cell is empty or quoted, as the processor could not predict it.
 * @inline
 */
function writeCells(plan: Plan, cell: usize, lastCell: usize, start: usize, out: usize, mayBeQuoted: bool): usize {
  let column = plan.columns;
  do {
    const end = load<usize>(cell);
    const quoteBytes = mayBeQuoted ? <usize>(byteAt(start) === DOUBLE_QUOTE) : 0;
    const length = end - start - 2 * quoteBytes;
    // 1 for a cell of no bytes, as only then does the subtraction wrap.
    const isNull = (end - start - 1) >> 31;
    out = changetype<Column>(column).prefix.writeTo(out);
    // The prefix ends in an opening quote, which `null` is written over.
    store<u32>(copy(out, start + quoteBytes, length) - isNull, DOUBLE_QUOTE + <u32>isNull * (NULL - DOUBLE_QUOTE));
    out += length + 1 + 2 * isNull;
    start = end + 1;
    column += <usize>COLUMN_BYTES;
    cell += 4;
  } while (cell <= lastCell);
  return out;
}
