// Many programs write the names as the last line of a comment: `# day;high;low`.

import { kernel } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import { RecordCursor, textFrom } from '../../../workers/record-cursor.js';
import type { Rule } from '../rule/rule.js';
import type { LayoutState } from '../rule/state.js';
import { CellKind } from '../sample/cell-kind.js';
import { countOf, type Excerpt, type ExcerptRecord, filledCells, readExcerpt, tableWidth } from '../sample/excerpt.js';
import { afterPrefix, PLAIN_LINES } from '../sample/lines.js';
import { columnsOf, isFigure, rowsFrom, YEAR } from './columns.js';
import { roleOf } from './header.js';
import { isColumnName } from './name-words.js';
import { givesUnits } from './unit-rows.js';

const MARKS = ['#', '//', '%'];

interface MarkedLine {
  start: Address;
  end: Address;
  linesBefore: number;
  /** Whether it starts with the mark twice. */
  isDoubled: boolean;
}

export const commentHeaderRule: Rule<LayoutState> = {
  isOpen: ({ header, headerRows, headerPrefix, skipLines, comment, widths }) =>
    (header ?? headerRows ?? headerPrefix ?? skipLines ?? comment ?? widths) === undefined,
  detect(state) {
    const { dialect, text, limits } = state;
    const mark = MARKS.find((each) => !dialect.delimiter.startsWith(each) && opensWith(each, state));
    if (!mark) return undefined;
    const { lines, end } = readComment(mark, state);
    const prefix = lines.at(-1)?.isDoubled ? mark + mark : mark;
    const rows = readExcerpt(textFrom(text, end), dialect, limits);
    const read = (line: MarkedLine): Excerpt => {
      const rest = { start: afterPrefix(textFrom(text, line.start), prefix), end: line.end, endsFile: true };
      return readExcerpt(rest, { ...dialect, comment: undefined }, limits);
    };

    const lastTwo = lines.slice(-2);
    const [upper, lower] = lastTwo.flatMap(read);
    const hasUnits =
      upper &&
      lower &&
      isHeaderOf(upper, rows) &&
      givesUnits(lower, columnsOf(rowsFrom(rows, 0))) &&
      isAdjacent(lastTwo);
    const headLines = hasUnits ? lastTwo : lastTwo.slice(-1);
    const head = headLines.flatMap(read);
    const [line] = headLines;
    if (!line || !head[0] || !isHeaderOf(head[0], rows)) return undefined;
    if (lines.length === 1 && mayStartName(prefix, line, state)) return undefined;

    const skipLines = dialect.skipLines + line.linesBefore;
    // Bare marks may follow the names.
    const comment = dialect.comment ?? (headLines.at(-1)?.end === end ? undefined : mark);
    const message = `The names were read from the comment at line ${skipLines + 1}, without its "${prefix}". If that is no header, pass header=false; if the "${prefix}" is part of a name, pass an empty headerPrefix.`;
    return {
      change: {
        dialect: { ...dialect, skipLines, comment, headerPrefix: prefix },
        text: textFrom(text, line.start),
        excerpt: [...head, ...rows],
      },
      warning: { code: 'header_in_comment', message },
    };
  },
};

function opensWith(prefix: string, { dialect, excerpt }: LayoutState): boolean {
  return dialect.comment?.startsWith(prefix) || excerpt[0]?.text.startsWith(prefix) === true;
}

function isAdjacent([upper, lower]: MarkedLine[]): boolean {
  return upper?.end === lower?.start;
}

/** The lines with words in the comment that opens the text, and where its last line ends. */
function readComment(prefix: string, { text, limits }: LayoutState): { lines: MarkedLine[]; end: Address } {
  return RecordCursor.over(text, PLAIN_LINES, limits, (cursor) => {
    const lines: MarkedLine[] = [];
    let end = text.start;
    for (let linesBefore = 0; cursor.next(); linesBefore++) {
      if (!cursor.hasContent) continue;
      const line = kernel.bytes.toString('latin1', cursor.start, cursor.textEnd);
      if (!line.startsWith(prefix)) break;
      if (/[\da-z\x80-\xff]/i.test(line)) {
        lines.push({ start: cursor.start, end: cursor.end, linesBefore, isDoubled: line.startsWith(prefix + prefix) });
      }
      end = cursor.end;
    }
    return { lines, end };
  });
}

/** On a file's only marked line, the mark may belong to the name: `#id`, `# of items`, `% done`. */
function mayStartName(prefix: string, { start, end }: MarkedLine, { dialect }: LayoutState): boolean {
  const rest = kernel.bytes.toString('latin1', start + prefix.length, end);
  return prefix === '%' || /^ (?:of|de|di) /i.test(rest) || (!rest.startsWith(' ') && dialect.delimiter !== ' ');
}

function isHeaderOf(record: ExcerptRecord, rows: Excerpt): boolean {
  const { cells, width } = record;
  const [first] = rows;
  const rowWidth = tableWidth(rows.slice(0, 10));
  if (!first || width < 2 || (width !== rowWidth && !(first.endsOpen && width === rowWidth - 1))) return false;
  if (cells[0]?.kind !== CellKind.Text || filledCells(record) < Math.max(2, 0.75 * cells.length)) return false;
  if (cells.some((cell) => isFigure(cell) && !YEAR.test(cell.text)) || isProse(record, first)) return false;
  const role = roleOf(rows, 0);
  if (role !== 'unsure') return role === 'data';
  return countOf(cells, isColumnName) > 2 * countOf(first.cells, isColumnName);
}

function isProse({ cells }: ExcerptRecord, row: ExcerptRecord): boolean {
  if (/:(?: |$)/.test(cells[0]?.text ?? '') || /[a-z]{5}[.!]$/.test(cells.at(-1)?.text ?? '')) return true;
  const isPunctuated = cells[1]?.isSpaced && !row.cells[1]?.isSpaced;
  return Boolean(isPunctuated) && cells.some(({ text }) => / [^([]/.test(text));
}
