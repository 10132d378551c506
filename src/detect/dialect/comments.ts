// Lines that start with `#` are comments only if none of them could be a row: `#123,foo` is data.

import { RecordStatus } from '../../../workers/kernel/codes.js';
import { kernel } from '../../../workers/memory/heap.js';
import { RecordCursor } from '../../../workers/record-cursor.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { countOf, readExcerpt, tableWidth } from '../sample/excerpt.js';
import { bytesOf } from '../sample/sample-text.js';
import { roleOf } from '../table/header.js';

const MARKS = ['#', '//'];

/** What the sample's lines that start with a mark are like. */
interface MarkedLines {
  /** Lines not shaped like a row, in which the mark is followed by a space, nothing, or the mark again. */
  comments: number;
  /** Those with the shape of a row, below the first unmarked record; and how many have a space after the mark. */
  rows: number;
  spacedRows: number;
}

export const commentsRule: Rule<LayoutState> = {
  isOpen: ({ comment, widths }) => comment === undefined && !widths,
  detect(state) {
    const comment = detectComment(state);
    if (!comment) return undefined;
    const dialect = { ...state.dialect, comment };
    const message = `Lines that start with "${comment}" are skipped as comments. If they are data, pass an empty comment.`;
    return {
      change: { dialect, excerpt: readExcerpt(state.text, dialect, state.limits) },
      warning: { code: 'comments_skipped', message },
    };
  },
};

function detectComment(state: LayoutState): string | undefined {
  const bytes = bytesOf(state.text);
  return MARKS.map((mark) => {
    if (state.dialect.delimiter.startsWith(mark) || !bytes.includes(mark.charAt(0))) return undefined;
    const startsLine =
      state.excerpt[0]?.text.startsWith(mark) || bytes.includes(`\n${mark}`) || bytes.includes(`\r${mark}`);
    return startsLine ? prefixOfComments(mark, state) : undefined;
  }).find(Boolean);
}

function prefixOfComments(mark: string, state: LayoutState): string | undefined {
  const { dialect, excerpt } = state;
  const leading = excerpt.findIndex((record) => !record.text.startsWith(mark));
  if (leading === -1) return undefined;
  const plain = excerpt.filter((record) => !record.text.startsWith(mark));
  const width = tableWidth(plain);
  if (width === 1) {
    // Any line fits one column, so only a block of comments at the top counts.
    const comments = countOf(excerpt.slice(0, leading), (record) => record.text.startsWith(`${mark} `));
    const isAboveName = comments === 1 && roleOf(excerpt, leading) === 'names';
    return comments === leading && (comments > 1 || isAboveName) ? `${mark} ` : undefined;
  }

  // The last marked line above the data is its header, as in `#CHROM`, or its first row. Those above it are titles.
  const last = excerpt[leading - 1];
  const isPunctuated = last?.cells[1]?.isSpaced && !dialect.padded;
  if (last?.width === width && last.cells[1]?.text && !isPunctuated && roleOf(excerpt, leading) !== 'names') {
    return undefined;
  }

  const { comments, rows, spacedRows } = countMarkedLines(mark, width, state);
  if (rows === 0) return comments > 0 || leading > 0 ? mark : undefined;
  // Rows start with the mark too, so the space after it must tell the comments apart.
  return comments > 0 && comments >= spacedRows ? `${mark} ` : undefined;
}

function countMarkedLines(mark: string, width: number, { text, dialect, limits }: LayoutState): MarkedLines {
  const lines: MarkedLines = { comments: 0, rows: 0, spacedRows: 0 };
  RecordCursor.over(text, dialect, limits, (cursor) => {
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
      } else if (next === '' || next === ' ' || mark.startsWith(next)) lines.comments++;
    }
  });
  return lines;
}
