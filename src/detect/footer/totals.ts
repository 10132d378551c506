// Totals and closing balances. They need two signs: a word for "total" or an empty key, and a break with the profile.

import { isTyped } from '../../plan/profile.js';
import { hasTotalWord, isDuration, isTotalLabel, namesTotal } from '../../plan/total-words.js';
import { countOf } from '../sample/excerpt.js';
import type { FooterRule, Table, TailRecord, Verdict } from './tail-record.js';

/** A currency or a count, which a totals line has beside its amounts. */
const UNIT = /^(?:[A-Z]{3}|[^A-Za-z\u00c0-\u1fff]{1,2}|\d+ ?\S+)$/;

const STATISTIC =
  /^(?:average|avg|mean|median|min(?:imum)?|max(?:imum)?|count|std\.? ?dev|mittelwert|durchschnitt|moyenne|promedio|平均)[.:]?$/i;

/** `Total Wine` is more likely a sparse row, unless it lacks this many values. */
const MIN_EMPTIED_BESIDE_NAME = 4;

export const totalsRule: FooterRule = (record, table) => {
  const { cells, kinds, filled } = record;
  const [first] = filled;
  if (first === undefined || table.width === 1) return undefined;
  if (kinds[first] !== 'text') return judgeUnlabelled(record, table);
  const label = cells[first] ?? '';
  const isInTypedColumn = isTyped(table.profile[first]);
  if (isInTypedColumn && STATISTIC.test(label) && kinds.includes('number')) return 'sure';
  if (!hasTotalWord(label)) return undefined;
  // What happened on a day is a row, whatever it is called.
  const isDated = filled.some(
    (place) => kinds[place] === 'date' && table.profile[place]?.kind === 'date' && !isDuration(cells[place] ?? ''),
  );
  return isDated && !isInTypedColumn ? undefined : judgeLabelled(record, first, table);
};

function judgeLabelled(record: TailRecord, labelAt: number, { profile, sumCheck }: Table): Verdict {
  const { cells, kinds, filled, emptied, isMisshapen, isSetOff } = record;
  const isLabel = isTotalLabel(cells[labelAt] ?? '');
  const words = countOf(filled, (place) => {
    const cell = cells[place] ?? '';
    return place !== labelAt && kinds[place] === 'text' && !UNIT.test(cell) && !hasTotalWord(cell);
  });
  const isNamed = namesTotal(cells[labelAt] ?? '');
  // The digits of `Sum 41` are no amount.
  const hasAmount = cells.some((cell, place) => (isLabel || place !== labelAt) && /\d/.test(cell));
  if (sumCheck === 'sum' && hasAmount && !isMisshapen && (isLabel || emptied > 0)) return 'sure';
  if (isTyped(profile[labelAt])) return isLabel || words === 0 || isMisshapen ? 'sure' : 'doubtful';
  if (isSetOff && (isMisshapen || (hasAmount && words === 0 && (isLabel || emptied > 0)))) return 'sure';
  // Without a line end, it may be a row that was cut off.
  if (isMisshapen) return isLabel && hasAmount && words === 0 && record.hasLineEnd ? 'sure' : 'possible';
  if (emptied === 0) return isLabel && hasAmount && words === 0 ? 'possible' : undefined;
  const lacksKey = labelAt > 0 && profile[0]?.isNeverEmpty;
  const signs = emptied + (isLabel || (lacksKey && isNamed) ? 1 : 0) - words;
  return hasAmount && signs >= (isNamed ? 2 : MIN_EMPTIED_BESIDE_NAME)
    ? 'sure'
    : isLabel || words === 0
      ? 'doubtful'
      : undefined;
}

/** Only amounts, under a table whose rows all have a key. */
function judgeUnlabelled({ kinds, filled, isMisshapen, isSetOff }: TailRecord, { profile, sumCheck }: Table): Verdict {
  if (isMisshapen || kinds[0] !== 'none' || !profile[0]?.isNeverEmpty) return undefined;
  if (!filled.every((place) => kinds[place] === 'number' && profile[place]?.kind !== 'text')) return undefined;
  const lost = profile.filter(
    ({ kind, isNeverEmpty }, place) => isNeverEmpty && kind !== 'number' && kinds[place] === 'none',
  );
  const lostBesideKey = lost.length - (profile[0].kind === 'number' ? 0 : 1);
  if (lost.length === 0) return undefined;
  return isSetOff || sumCheck === 'sum' || (lostBesideKey > 0 && sumCheck !== 'nosum') ? 'sure' : 'doubtful';
}
