import { Verdict } from '../../workers/kernel/codes.js';
import type { Address } from '../../workers/kernel.js';
import { lenientValues, RecordCursor } from '../../workers/record-cursor.js';
import type { Dialect, Grammar, Head, Position } from '../schema/layout.js';
import { recordTooLarge, tooManyColumns } from '../schema/limit-failures.js';
import type { Limits } from '../schema/settings.js';
import type { SampleText } from './sample-text.js';

/** Reads physical lines: each is one field. */
export const PLAIN_LINES: Grammar = {
  delimiter: '',
  quote: 'none',
  escape: 'double',
  padded: false,
  trailingDelimiter: false,
  trim: false,
};

export interface SampleHead {
  head: Head;
  /** The cells of each of the header's records. */
  headerRows: string[][];
  dataStart: Position;
  /** Where the data starts in the sample's text. */
  dataAt: Address;
}

/** Reads `skipLines` lines and then `headerRows` records. Gives nothing if the sample ends before they do. */
export function readHead(
  text: SampleText,
  start: Position,
  dialect: Dialect,
  headerRowCount: number,
  limits: Limits,
): SampleHead | undefined {
  const head: Head = { offsets: [], lines: [], headerIndexes: [] };
  const headerRows: string[][] = [];
  let at = text.start;
  let position = start;

  const pass = (cursor: RecordCursor): boolean => {
    if (!cursor.next()) {
      if (cursor.verdict === Verdict.TooLarge) throw recordTooLarge(position, limits);
      return false;
    }
    head.offsets.push(position.offset);
    head.lines.push(position.line);
    at = cursor.end;
    const line = position.line + cursor.lineEnds;
    position = { offset: start.offset + text.sourceBytesBefore(at, line - start.line), line };
    return true;
  };

  RecordCursor.over(text, PLAIN_LINES, limits, (cursor) => {
    while (head.offsets.length < dialect.skipLines && pass(cursor));
  });
  const hasSkippedAll = head.offsets.length === dialect.skipLines;
  RecordCursor.over({ ...text, start: at }, dialect, limits, (cursor) => {
    while (hasSkippedAll && headerRows.length < headerRowCount && pass(cursor)) {
      if (!cursor.hasContent) continue;
      if (cursor.fieldCount > limits.maxColumns) throw tooManyColumns(cursor.fieldCount, limits);
      head.headerIndexes.push(head.offsets.length - 1);
      headerRows.push(lenientValues(cursor, dialect, limits));
    }
  });
  const isWhole = hasSkippedAll && headerRows.length === headerRowCount;
  return isWhole || text.endsFile ? { head, headerRows, dataStart: position, dataAt: at } : undefined;
}
