// Lines that start with `#` are comments only if none of them could be a row: `#123,foo` is data.

import { RecordStatus } from '../../../workers/kernel/codes.js';
import { kernel } from '../../../workers/memory/heap.js';
import { type HeapText, RecordCursor } from '../../../workers/record-cursor.js';
import type { Limits } from '../../plan/settings.js';
import { countOf, tableWidth } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { roleOf } from '../table/header.js';
import type { Reading } from './delimiter.js';

const MARKS = ['#', '//'];

/** What the sample's lines that start with a mark are like. */
interface MarkedLines {
  /** Those with a space or nothing after the mark, or the mark again, and not the shape of a row. */
  remarks: number;
  /** Those with the shape of a row, below the first unmarked record; and how many have a space after the mark. */
  rows: number;
  spacedRows: number;
}

export function detectComment(text: HeapText, reading: Reading, limits: Limits): string | undefined {
  const bytes = bytesOf(text);
  return MARKS.map((mark) => {
    if (reading.grammar.delimiter.startsWith(mark) || !bytes.includes(mark.charAt(0))) return undefined;
    const startsLine =
      reading.excerpt[0]?.text.startsWith(mark) || bytes.includes(`\n${mark}`) || bytes.includes(`\r${mark}`);
    return startsLine ? prefixOfComments(mark, text, reading, limits) : undefined;
  }).find(Boolean);
}

function prefixOfComments(mark: string, text: HeapText, reading: Reading, limits: Limits): string | undefined {
  const { excerpt } = reading;
  const leading = excerpt.findIndex((record) => !record.text.startsWith(mark));
  if (leading === -1) return undefined;
  const plain = excerpt.filter((record) => !record.text.startsWith(mark));
  const width = tableWidth(plain);
  if (width === 1) {
    // Any line fits one column, so only a block of remarks at the top counts.
    const remarks = countOf(excerpt.slice(0, leading), (record) => record.text.startsWith(`${mark} `));
    const isAboveName = remarks === 1 && roleOf(excerpt, leading) === 'names';
    return remarks === leading && (remarks > 1 || isAboveName) ? `${mark} ` : undefined;
  }

  // The last marked line above the data is its header, as in `#CHROM`, or its first row. Titles take those above it.
  const last = excerpt[leading - 1];
  const isPunctuated = last?.cells[1]?.isSpaced && !reading.grammar.padded;
  if (last?.width === width && last.cells[1]?.text && !isPunctuated && roleOf(excerpt, leading) !== 'names') {
    return undefined;
  }

  const { remarks, rows, spacedRows } = surveyMarkedLines(mark, width, text, reading, limits);
  if (rows === 0) return remarks > 0 || leading > 0 ? mark : undefined;
  // Rows start with the mark too, so the space after it must tell the comments apart.
  return remarks > 0 && remarks >= spacedRows ? `${mark} ` : undefined;
}

function surveyMarkedLines(
  mark: string,
  width: number,
  text: HeapText,
  { grammar }: Reading,
  limits: Limits,
): MarkedLines {
  const lines: MarkedLines = { remarks: 0, rows: 0, spacedRows: 0 };
  RecordCursor.over(text, grammar, limits, (cursor) => {
    let isBelowTop = false;
    while (cursor.next()) {
      if (!cursor.hasContent) continue;
      const mayBeMarked = kernel.bytes[cursor.start] === mark.charCodeAt(0);
      const opening = mayBeMarked
        ? kernel.bytes.toString('latin1', cursor.start, Math.min(cursor.start + 3, cursor.textEnd))
        : '';
      if (!opening.startsWith(mark)) {
        isBelowTop = true;
        continue;
      }
      const next = opening.charAt(mark.length);
      if (isBelowTop && cursor.status === RecordStatus.Fields && cursor.fieldCount === width) {
        lines.rows++;
        if (next === ' ') lines.spacedRows++;
      } else if (next === '' || next === ' ' || mark.startsWith(next)) lines.remarks++;
    }
  });
  return lines;
}
