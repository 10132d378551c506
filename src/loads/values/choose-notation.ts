// Chooses each column's convention, which is a date order or a decimal separator, from the file's evidence.

import { listed } from '../../failures/failure.js';
import type { Column } from '../../plan/columns.js';
import type { Warning } from '../../plan/layout.js';
import type { Plan } from '../../plan/plan.js';
import type { DateOrder } from '../../plan/values/common-dates.js';
import type { Notation } from '../../plan/values/notation.js';
import type { Evidence } from './evidence.js';

export interface NotationChoice {
  /** A date order or a decimal separator. */
  convention: string;
  /** The file or the options support it. Otherwise it is the server's default. */
  hasEvidence: boolean;
  /** The user should check it. */
  isAmbiguous: boolean;
}

const ORDER_NAMES: Record<string, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

export function conventionOf(notation: Notation | undefined): string | undefined {
  return notation?.of === 'date' ? notation.order : notation?.decimalChar;
}

export function describeConvention(convention: string): string {
  return ORDER_NAMES[convention] ?? `with a decimal ${convention === ',' ? 'comma' : 'point'}`;
}

/** A column's own values come first, then those of the other columns if they agree, and last the server's settings. */
export function chooseNotations(
  { layout, stated }: Plan,
  columns: Column[],
  found: Map<number, Evidence>,
  serverOrder: DateOrder,
): Map<number, NotationChoice> {
  const proven = new Set([...found.values()].flatMap(({ best }) => (best.length === 1 ? best : [])));
  const looksEuropean =
    layout.dialect.delimiter === ';' || proven.has(',') || proven.has('dmy') || stated?.dateOrder === 'dmy';

  const choose = (notation: Notation, best: string[]): NotationChoice => {
    const isDate = notation.of === 'date';
    const others = [...proven].filter((convention) => convention in ORDER_NAMES === isDate);
    const [convention, ...rivals] = best.length === 1 ? best : others;
    if (convention && rivals.length === 0 && best.includes(convention)) {
      // One typo such as `32/04/22` would pass for a year, and `52.520` may be a latitude beside prices in euros.
      const isAmbiguous = convention === 'ymd' ? serverOrder !== 'ymd' : convention === ',' && best.length > 1;
      return { convention, hasEvidence: true, isAmbiguous };
    }
    if (!isDate) return { convention: notation.moneyPoint ?? '.', hasEvidence: false, isAmbiguous: looksEuropean };
    // `25/04/22` may have its day or its year first, but not its month. Day first is by far the more common.
    const [likeliest = serverOrder] = best.includes(serverOrder) || !best.includes('ymd') ? [] : best;
    return { convention: likeliest, hasEvidence: likeliest !== serverOrder, isAmbiguous: true };
  };

  const choices = new Map<number, NotationChoice>();
  for (const [index, { dependsOnNotation, best }] of found) {
    const notation = columns[index]?.rule?.notation;
    if (dependsOnNotation && notation) choices.set(index, choose(notation, best));
  }
  return choices;
}

export function ambiguityWarning(names: string[], convention: string): Warning {
  const subject = names.length === 1 ? `Column ${listed(names)} has` : `Columns ${listed(names)} have`;
  const outcome = `They were read ${describeConvention(convention)}. If that is wrong, remove any rows that were appended, and load again with`;
  if (convention in ORDER_NAMES) {
    const message = `${subject} dates that read two ways, as 03/04/22 does. ${outcome} dateOrder=dmy, mdy or ymd, or a locale.`;
    return { code: 'ambiguous_dates', message };
  }
  const message = `${subject} numbers that read two ways, as 1.234 does. ${outcome} the locale that the file was written in, such as locale=de or locale=en.`;
  return { code: 'ambiguous_numbers', message };
}

export function mixedNotationWarning(name: string, convention: string): Warning {
  const [code, values, option] =
    convention in ORDER_NAMES
      ? ['mixed_dates', 'dates in more than one order', 'dateOrder']
      : ['mixed_numbers', 'both decimal points and decimal commas', 'locale'];
  const message = `Column ${listed([name])} has ${values}. It was read ${describeConvention(convention)}, and the rows that do not fit were rejected. Values that read both ways may be wrong: correct the file, or pass ${option}.`;
  return { code, message };
}
