// Notes, disclaimers and legends, as lines of their own or padded to the table's width.

import { isTyped } from '../../plan/profile.js';
import { valueKindOf } from '../sample/profile-breaks.js';
import type { FooterRule, Table, TailRecord, Verdict } from './tail-record.js';

const LEADS = [
  'notes?|footnotes?|sources?|legend|disclaimer|quellen?|hinweise?|anmerkung(?:en)?|stand|remarques?|notas?|fuentes?',
  'fontes?|bron|källa|kilde|lähde|źródło|zdroj|kaynak|источник|примечани[ея]|注|备注|出典|資料|资料来源|数据来源|출처',
].join('|');
const MADE = 'generated|created|exported|downloaded|printed|extracted|retrieved|last updated';
const NOTE_LEAD = new RegExp(
  String.raw`^(?:(?:${LEADS}) ?[:：]|[©※†]|\*+ ?[a-z]\S* \S|copyright |(?:(?:report|data|date) )?(?:${MADE})(?::| (?:on|at|by|from|\d))|end of (?:report|file|data|statement|list)\b|<?eof>?$)`,
  'i',
);
const WORD = /[a-z\u00c0-\u1fff]{2}|[\u3040-\ud7af]/i;
/** More than a stray word or two. */
const PHRASE = /\S\s+\S+\s+\S|[:：]|[a-z] \d|[\u3040-\ud7af]{4}/i;
/** `not a row` is as likely to be damage as a note. */
const LOWER_CASE_WORDS = /^[a-z ]+$/;
const SENTENCE = /^(?:\S+\s+){4}.*[.!]$|^(?:\S+\s+){9}|。$/s;
/** The start of a date or a number, such as `2031-0` or `Nov 0`. */
const CUT_VALUE =
  /^(?:[-+(]?\d|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)[a-z]*(?:$|[-., ]+\d))/i;
const OTHER_DELIMITERS = [',', ';', '\t', '|'];

export const notesRule: FooterRule = (record, table) => {
  const [first] = record.filled;
  if (first === undefined) return 'possible';
  const text = record.cells[first] ?? '';
  if (table.width === 1) return record.isSetOff && record.misplaced > 0 && NOTE_LEAD.test(text) ? 'sure' : undefined;
  if (record.isMisshapen || record.hasBadQuote) return judgeLine(record, text, table);
  if (isBesideRows(record, table)) return 'sure';
  if (record.filled.length === 1) return judgePadded(record, text, table);
  return judgePair(record, text, table);
};

/** A statement's balances and small print may have columns of their own, and none of a row's values. */
function isBesideRows({ filled, emptied }: TailRecord, { profile }: Table): boolean {
  return emptied > 3 && filled.every((place) => profile[place]?.kind === 'any' && !profile[place].isNeverEmpty);
}

/** A record that would be bad. It is no note if it may be a damaged or cut row. */
function judgeLine(record: TailRecord, text: string, table: Table): Verdict {
  const { cells, kinds, filled, isSetOff, hasBadQuote } = record;
  const { profile, width } = table;
  if (NOTE_LEAD.test(text) && !hasBadQuote) return 'sure';
  const hasTypedKey = isTyped(profile[0]);
  const fitting = filled.filter((place) => isTyped(profile[place]) && kinds[place] === profile[place]?.kind);
  const startsAsRow = hasTypedKey ? fitting[0] === 0 : fitting.length > 0 && record.misplaced === 0;
  if (startsAsRow || hasOtherDelimiter(text, table)) return undefined;
  if (hasBadQuote || !WORD.test(text)) return 'possible';
  const isSentence = SENTENCE.test(cells.join(', '));
  if (hasTypedKey && CUT_VALUE.test(text))
    return isSetOff && kinds[0] === 'text' && /\s/.test(text) ? 'sure' : 'possible';
  if (isSetOff) return 'sure';
  // A row that has lost or gained a field still has most of its values.
  const values = kinds.filter((kind) => kind === 'number' || kind === 'date').length;
  const isProse = isSentence && values === 0;
  const isPhrase = PHRASE.test(text) && !LOWER_CASE_WORDS.test(text);
  if (hasTypedKey) return isProse || (2 * filled.length < width + 1 && isPhrase) ? 'sure' : 'possible';
  // Under a column of text, only a finished sentence is unlike a row that was cut off.
  return isProse && cells.length === 1 && /[.:!。]$/.test(text) ? 'sure' : 'possible';
}

/** Whether a line is a row that was written with another delimiter. */
function hasOtherDelimiter(text: string, { delimiter, width, profile }: Table): boolean {
  const startsWithKey = isTyped(profile[0]) && valueKindOf(text.split(' ', 1)[0] ?? '') === profile[0]?.kind;
  if (startsWithKey && profile[0]?.kind === 'date' && text.split(' ').length >= width) return true;
  return OTHER_DELIMITERS.some((other) => {
    const parts = other === delimiter ? [] : text.split(other);
    return parts.length === width && !parts.some((part) => part.startsWith(' '));
  });
}

/** One cell with a value. It may be a sparse row, unless rows never look like it. */
function judgePadded(
  { kinds, filled, misplaced, emptied, isSetOff, cells }: TailRecord,
  text: string,
  table: Table,
): Verdict {
  const [place = 0] = filled;
  // A key alone is a sparse row.
  if (kinds[place] !== 'text')
    return emptied > 1 && !(place === 0 && isTyped(table.profile[0])) ? 'possible' : undefined;
  const readsAsNote = NOTE_LEAD.test(text) || SENTENCE.test(text);
  const isShort = cells.length < table.width;
  if (misplaced > 0)
    return readsAsNote || isSetOff || ((emptied > 0 || isShort) && /\s/.test(text)) ? 'sure' : 'doubtful';
  if (isSetOff && (readsAsNote || emptied > 2 || (emptied > 1 && PHRASE.test(text)))) return 'sure';
  if (emptied === 0) return NOTE_LEAD.test(text) ? 'doubtful' : 'possible';
  if (NOTE_LEAD.test(text)) return 'sure';
  return readsAsNote || isSetOff ? 'doubtful' : 'possible';
}

/** A name and its value, such as `Downloaded:,2031-01-15,,`. */
function judgePair({ filled, kinds, misplaced, emptied, isSetOff }: TailRecord, text: string, table: Table): Verdict {
  const [first = 0] = filled;
  if (filled.length > 3 || kinds[first] !== 'text') return undefined;
  const isLabel = NOTE_LEAD.test(text) || /[:：]$/.test(text);
  if (isLabel && misplaced + emptied > 0) return isSetOff || misplaced + emptied > 1 ? 'sure' : 'doubtful';
  if (misplaced + emptied < 2) return undefined;
  if (isTyped(table.profile[first])) return emptied === 0 ? 'possible' : isSetOff ? 'sure' : 'doubtful';
  if (filled.length > 2) return undefined;
  return isSetOff && misplaced + emptied > 2 ? 'sure' : 'possible';
}
