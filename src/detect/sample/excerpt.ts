// The first records of a sample, split into classified cells. width-counts.ts covers the whole sample.

import { RecordStatus } from '../../../workers/kernel/codes.js';
import { kernel } from '../../../workers/memory/heap.js';
import { type HeapText, RecordCursor } from '../../../workers/record-cursor.js';
import { KiB } from '../../base/units.js';
import type { Grammar } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import { type CellKind, kindOf } from './cell-kind.js';
import { MAX_LEADING_RECORDS } from './lines.js';

/** Enough to see the table behind a long preamble. */
const MAX_RECORDS = 200;
/** Long records end the excerpt early, though never before there are a few to compare. */
const ENOUGH_BYTES = 32 * KiB;
const MIN_RECORDS = 12;
const MAX_BLANKS_WITHIN = 10_000;
/** More cells, or more bytes of a cell, would add cost and little evidence. */
export const MAX_CELLS = 100;
const MAX_CELL_BYTES = 200;

const DECODED_AHEAD_BYTES = 4 * KiB;

const SPACE = 0x20;

export interface Cell {
  /** Trimmed, with one character for each byte. A long cell has lost its middle. */
  text: string;
  kind: CellKind;
  isQuoted: boolean;
  /** Whether it, or the padding before it, starts with a space. */
  isSpaced: boolean;
}

export interface ExcerptRecord {
  /** The record as written, with one character for each byte. */
  text: string;
  /** Physical lines before it, in the text that was read. */
  linesBefore: number;
  followsBlank: boolean;
  /** 0 for a record with a bad quote, which has no cells. */
  width: number;
  cells: Cell[];
  /** Whether its last field is empty and unquoted. */
  endsOpen: boolean;
}

export type Excerpt = ExcerptRecord[];

/** Leaves out blank records and comments. Lines that may be comments are kept, but do not use up the excerpt. */
export function readExcerpt(text: HeapText, grammar: Grammar, limits: Limits): Excerpt {
  return RecordCursor.over(text, grammar, limits, (cursor) => {
    const records: Excerpt = [];
    let [lines, counted, bytes, followsBlank] = [0, 0, 0, false];
    let blanksLeft = MAX_LEADING_RECORDS;
    // One string for many records, as each call to decode costs more than a short record's bytes.
    let [opening, openingAt] = ['', text.start];
    while (counted < MAX_RECORDS && (bytes < ENOUGH_BYTES || counted < MIN_RECORDS) && cursor.next()) {
      // Each candidate reads the excerpt anew, so a file that is nearly all blank must not be read to its end.
      if (!cursor.hasContent && blanksLeft-- === 0) break;
      if (cursor.hasContent) {
        if (cursor.textEnd > openingAt + opening.length) {
          openingAt = cursor.start;
          opening = kernel.bytes.toString(
            'latin1',
            openingAt,
            Math.min(text.end, cursor.textEnd + DECODED_AHEAD_BYTES),
          );
        }
        const written = opening.slice(cursor.start - openingAt, cursor.textEnd - openingAt);
        const record = readRecord(cursor, written, lines, followsBlank);
        records.push(record);
        blanksLeft = Math.min(blanksLeft, MAX_BLANKS_WITHIN);
        const weight = record.text.startsWith('#') ? 0.1 : 1;
        counted += weight;
        bytes += weight * record.text.length;
      }
      followsBlank = !cursor.hasContent;
      lines += cursor.lineEnds;
    }
    return records;
  });
}

function readRecord(cursor: RecordCursor, text: string, linesBefore: number, followsBlank: boolean): ExcerptRecord {
  const width = cursor.status === RecordStatus.Fields ? cursor.fieldCount : 0;
  const cells: Cell[] = [];
  const count = Math.min(width, MAX_CELLS, cursor.knownFields);
  for (let index = 0; index < count; index++) {
    const isQuoted = cursor.isQuoted(index);
    const start = cursor.fieldStart(index) - cursor.start;
    const cell = shorten(text, start, cursor.fieldEnd(index) - cursor.start);
    const before = start - (isQuoted ? 2 : 1);
    const isSpaced = isSpaceAt(text, before) || (!isQuoted && isSpaceAt(text, start));
    cells.push({ text: cell, kind: kindOf(cell), isQuoted, isSpaced });
  }
  return { text, linesBefore, followsBlank, width, cells, endsOpen: width > 1 && cursor.endsOpen };
}

function isSpaceAt(text: string, index: number): boolean {
  return index >= 0 && index < text.length && text.charCodeAt(index) === SPACE;
}

function shorten(text: string, from: number, to: number): string {
  let start = from;
  let end = to;
  while (start < end && text.charCodeAt(start) === SPACE) start++;
  while (start < end && text.charCodeAt(end - 1) === SPACE) end--;
  if (end - start <= MAX_CELL_BYTES) return text.slice(start, end);
  return text.slice(start, start + MAX_CELL_BYTES / 2) + text.slice(end - MAX_CELL_BYTES / 2, end);
}

/** The commonest width of two or more, the first of equals; 1 if there is none. */
export function tableWidth(records: Excerpt): number {
  const firstWidth = records[0]?.width ?? 1;
  if (records.every(({ width }) => width === firstWidth)) return Math.max(1, firstWidth);
  const counts = new Map<number, number>();
  for (const { width } of records) if (width > 1) counts.set(width, (counts.get(width) ?? 0) + 1);
  let [commonest, most] = [1, 0];
  for (const [width, count] of counts) if (count > most) [commonest, most] = [width, count];
  return commonest;
}

export function countOf<Item>(items: readonly Item[], test: (item: Item) => unknown): number {
  let count = 0;
  for (const item of items) if (test(item)) count++;
  return count;
}

export function filledCells({ cells }: ExcerptRecord): number {
  return countOf(cells, ({ text }) => text !== '');
}

/** Leaves out the lines that read as `#` comments, unless nothing else is there. */
export function withoutComments(records: Excerpt): Excerpt {
  if (!records.some(({ text }) => text[0] === '#')) return records;
  const firstPlain = records.findIndex(({ text }) => !text.startsWith('#'));
  if (firstPlain === -1) return records;
  return records.filter(({ text }, index) => index >= firstPlain && !/^#(?:[ #]|$)/.test(text));
}
