// Writes the tables by which the kernel's screen.ts picks out records that may not be rows.

import { mapInSteps, type Steps } from '../../src/base/time-slices.js';
import { totalWordStarts } from '../../src/plan/total-words.js';
import { type KnownTable, PLACEHOLDERS } from '../host/mid-table/known-table.js';
import { NO_PROBE, NOT_UTF8, SCREEN_BYTES, STEM_HASH_FACTOR, STEM_HASH_SHIFT } from '../kernel/codes.js';
import { kernel } from '../memory/heap.js';
import type { BlockLayout, Define } from './block-layout.js';

const ANY_SECOND_BYTE = 0xffffffff;
/** But for the digits and the point, which make a number of a sign. */
const NO_NUMBER = ~(0x3ff << 16) & ~(1 << 14);

const PLACEHOLDER_SPELLINGS = ['NaN', 'NaT', ...PLACEHOLDERS.flatMap(inEachCase)];

let totalStems: Uint8Array | undefined;

/** Without a table, nothing is picked out. */
export function* layOutScreen(layout: BlockLayout, table: KnownTable | undefined, nullValues: string[]): Steps<Define> {
  const cells = table?.headers.flat().filter(Boolean) ?? [];
  const names = [...(yield* mapInSteps(cells, spellingsOf)).flat(), ...otherFirstNames(table)];
  const starts = table ? startsOf(names, table.delimiter) : new Uint32Array(256);
  totalStems ??= hashStems(totalWordStarts().flatMap(inEachCase));
  const stems = totalStems;
  const screenPlace = layout.room(SCREEN_BYTES);
  const startsPlace = layout.room(starts.byteLength);
  const stemsPlace = layout.room(stems.length);
  const namesPlace = layout.literals(names);
  const placeholdersPlace = layout.literals([...PLACEHOLDER_SPELLINGS, ...nullValues]);
  const { valueProbe, gapProbe } = probesOf(table);
  return (at) => {
    kernel.words.set(starts, at(startsPlace) / 4);
    kernel.write(stems, at(stemsPlace));
    kernel.exports.defineScreen(
      at(screenPlace),
      table !== undefined,
      at(startsPlace),
      at(namesPlace),
      at(stemsPlace),
      at(placeholdersPlace),
      valueProbe,
      gapProbe,
    );
    return at(screenPlace);
  };
}

function inEachCase(text: string): string[] {
  return [text, text.toUpperCase(), text.charAt(0).toUpperCase() + text.slice(1)];
}

/** The kernel sees a quote doubled or single, as the record was rewritten or not. */
function spellingsOf(name: string): string[] {
  return name.includes('"') ? [name, name.replaceAll('"', '""')] : [name];
}

/** How a repeat of the header may begin, if not as the header does. */
function otherFirstNames(table: KnownTable | undefined): string[] {
  const first = table?.headers[0]?.[0];
  if (!first) return [];
  const prefixed = table.headerPrefix ? [table.headerPrefix + first, `${table.headerPrefix} ${first}`] : [];
  return [...inEachCase(first.toLowerCase()), ...prefixed];
}

function startsOf(names: string[], delimiter: string): Uint32Array {
  const starts = new Uint32Array(256);
  const add = (first: number, seconds: number): void => {
    starts[first] = (starts[first] ?? 0) | seconds;
  };
  for (const name of names) {
    const [first = 0, second] = Buffer.from(name.slice(0, 2));
    add(first, second === undefined ? ANY_SECOND_BYTE : 1 << second);
  }
  // An empty or padded cell, and drawings.
  for (const first of [...Buffer.from(`\0\t "${delimiter}=_|:`), NOT_UTF8]) add(first, ANY_SECOND_BYTE);
  for (const first of Buffer.from('-+')) add(first, NO_NUMBER);
  for (const [first = 0, second = 0] of ['─', '╿', '\ufeff'].map((text) => Buffer.from(text))) add(first, 1 << second);
  return starts;
}

/** One bit for the first three bytes of each word, as `startsTotal` in the kernel finds it. */
function hashStems(words: string[]): Uint8Array {
  const bits = new Uint8Array(2 ** (32 - STEM_HASH_SHIFT) / 8);
  for (const stem of words.map((word) => Buffer.from(word)).filter(({ length }) => length >= 3)) {
    const hash = Math.imul(stem.readUIntLE(0, 3), STEM_HASH_FACTOR) >>> STEM_HASH_SHIFT;
    bits[hash >> 3] = (bits[hash >> 3] ?? 0) | (1 << (hash & 7));
  }
  return bits;
}

/** The columns in which a title, a total or a header is most likely to differ from a row. */
function probesOf(table: KnownTable | undefined): { valueProbe: number; gapProbe: number } {
  const { columns = [], delimiter = '' } = table ?? {};
  // The kernel would take such a delimiter, after an empty cell, for the start of a number.
  if (/^[-./\d]/.test(delimiter)) return { valueProbe: NO_PROBE, gapProbe: NO_PROBE };
  const orNone = (...indexes: number[]): number => indexes.find((index) => index >= 0) ?? NO_PROBE;
  const valueProbe = orNone(
    columns.findIndex(({ holdsValues, isNeverEmpty }) => holdsValues && isNeverEmpty),
    columns.findIndex(({ holdsValues }) => holdsValues),
  );
  if (valueProbe === NO_PROBE) return { valueProbe, gapProbe: NO_PROBE };
  const gapProbe = orNone(
    columns.findLastIndex(({ holdsValues, isNeverEmpty }, index) => isNeverEmpty && !holdsValues && index > 0),
    columns.findIndex(({ isNeverEmpty }, index) => isNeverEmpty && index > 0 && index !== valueProbe),
  );
  return { valueProbe, gapProbe };
}
