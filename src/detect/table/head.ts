import { RecordStatus } from '../../../workers/kernel/codes.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import { type HeapText, lenientValues, RecordCursor, textFrom } from '../../../workers/record-cursor.js';
import { RowmarkError } from '../../failures/failure.js';
import type { Dialect, LeadingRecords, Position } from '../../plan/layout.js';
import { recordTooLarge, tooManyColumns } from '../../plan/limit-failures.js';
import type { Limits } from '../../plan/settings.js';
import { afterPrefix, MAX_LEADING_RECORDS, PLAIN_LINES } from '../sample/lines.js';
import type { SampleText } from '../sample/sample-text.js';

export function tableStartsTooLate(): RowmarkError {
  const message = `No table starts in the first ${MAX_LEADING_RECORDS} records of the file: they are all blank, comments or skipped. Check skipLines and comment, or cut off what comes before the table.`;
  return new RowmarkError('no_header', message);
}

export interface SampleHead {
  head: LeadingRecords;
  /** The cells of each of the header's records. */
  headerRows: string[][];
  /** The cells of the records under the header that `unitRows` skips. */
  unitRows: string[][];
  /** Where the first of those starts. */
  unitsStart: number | undefined;
  /** Where the header's last record starts in the sample's text. */
  headerAt: Address;
  dataStart: Position;
  /** Where the data starts in the sample's text. */
  dataAt: Address;
}

/** Refuses too many leading blank records early, before every candidate dialect has to scan them. */
export function limitLeadingBlanks(text: HeapText, dialect: Dialect, limits: Limits): void {
  if (text.end - text.start <= MAX_LEADING_RECORDS) return;
  RecordCursor.over(text, dialect, limits, (cursor) => {
    for (let count = 1; cursor.next() && !cursor.hasContent; count++) {
      if (count > MAX_LEADING_RECORDS) throw tableStartsTooLate();
    }
  });
}

/** Reads `skipLines` lines, and then the header's records and `unitRows` more. Returns undefined if the sample ends first. */
export function readHead(
  text: SampleText,
  start: Position,
  dialect: Dialect,
  headerRowCount: number,
  limits: Limits,
): SampleHead | undefined {
  const head: LeadingRecords = { offsets: [], lines: [], headerIndexes: [] };
  const headerRows: string[][] = [];
  const unitRows: string[][] = [];
  let at = text.start;
  let headerAt = at;
  let unitsStart: number | undefined;
  let position = start;

  const pass = (cursor: RecordCursor): boolean => {
    if (!cursor.next()) {
      if (cursor.status === RecordStatus.TooLarge) throw recordTooLarge(position, limits);
      return false;
    }
    if (head.offsets.length - headerRows.length > MAX_LEADING_RECORDS) throw tableStartsTooLate();
    head.offsets.push(position.offset);
    head.lines.push(position.line);
    at = cursor.end;
    const line = position.line + cursor.lineEnds;
    position = { offset: start.offset + text.sourceBytesBefore(at, line - start.line), line };
    return true;
  };

  if (dialect.skipLines > 0) {
    RecordCursor.over(text, PLAIN_LINES, limits, (cursor) => {
      while (head.offsets.length < dialect.skipLines && pass(cursor));
    });
  }
  const hasSkippedAll = head.offsets.length === dialect.skipLines;
  const isWhole = (): boolean => headerRows.length === headerRowCount && unitRows.length === (dialect.unitRows ?? 0);
  const afterHeaderPrefix = (): Address => afterPrefix(textFrom(text, at), dialect.headerPrefix);
  /** Reads records up to the next that has the prefix. Returns false at the end of the sample. */
  const readRecords = (cursor: RecordCursor): boolean => {
    do {
      if (!pass(cursor)) return false;
      if (!cursor.hasContent) continue;
      if (cursor.fieldCount > limits.maxColumns) throw tooManyColumns(cursor.fieldCount, limits);
      const isHeader = headerRows.length < headerRowCount;
      (isHeader ? headerRows : unitRows).push(lenientValues(cursor, dialect, limits));
      if (!isHeader) {
        unitsStart ??= head.offsets.at(-1);
        continue;
      }
      head.headerIndexes.push(head.offsets.length - 1);
      headerAt = cursor.start;
    } while (!isWhole() && afterHeaderPrefix() === at);
    return true;
  };
  let hasMore = hasSkippedAll;
  while (hasMore && !isWhole()) {
    hasMore = RecordCursor.over(textFrom(text, afterHeaderPrefix()), dialect, limits, readRecords);
  }
  if (!(hasSkippedAll && isWhole()) && !text.endsFile) return undefined;
  return { head, headerRows, unitRows, unitsStart, headerAt, dataStart: position, dataAt: at };
}

/**
 * With `base`, how many of `unitRows` are still to come. The lines above them are at least as many as the records, so
 * a `baseLine` among their numbers cannot be a row's.
 */
export function unitRowsAt(baseLine: number, { skipLines, header, headerRows = 1, unitRows = 0 }: Dialect): number {
  const firstLine = skipLines + headerRows + 1;
  return header && baseLine >= firstLine ? Math.max(0, firstLine + unitRows - baseLine) : 0;
}
