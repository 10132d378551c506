// From a file's evidence to a date order or a decimal separator for each column.

import { listed } from '../../failures/failure.js';
import type { Column } from '../../plan/columns.js';
import type { Warning } from '../../plan/layout.js';
import type { Plan } from '../../plan/plan.js';
import type { DateOrder } from '../../plan/values/common-dates.js';
import type { Notation } from '../../plan/values/notation.js';
import type { Evidence } from './evidence.js';

export interface Verdict {
  /** A date order or a decimal separator. */
  reading: string;
  /** The file or the options speak for it. Otherwise it is how the server would read the text. */
  isShown: boolean;
  /** The user should check it. */
  isDoubtful: boolean;
}

const ORDER_NAMES: Record<string, string> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

export function readingOf(notation: Notation | undefined): string | undefined {
  return notation?.of === 'date' ? notation.order : notation?.decimalChar;
}

export function describeReading(reading: string): string {
  return ORDER_NAMES[reading] ?? `with a decimal ${reading === ',' ? 'comma' : 'point'}`;
}

/** A column's own values come first, then those of the other columns if they agree, and last the server's settings. */
export function judge(
  { layout, stated }: Plan,
  columns: Column[],
  found: Map<number, Evidence>,
  serverOrder: DateOrder,
): Map<number, Verdict> {
  const shown = new Set([...found.values()].flatMap(({ best }) => (best.length === 1 ? best : [])));
  const looksEuropean =
    layout.dialect.delimiter === ';' || shown.has(',') || shown.has('dmy') || stated?.dateOrder === 'dmy';

  const verdictOn = (notation: Notation, best: string[]): Verdict => {
    const isDate = notation.of === 'date';
    const others = [...shown].filter((reading) => reading in ORDER_NAMES === isDate);
    const [reading, ...rivals] = best.length === 1 ? best : others;
    if (reading && rivals.length === 0 && best.includes(reading)) {
      // One slip such as `32/04/22` would pass for a year, and `52.520` may be a latitude beside prices in euros.
      const isDoubtful = reading === 'ymd' ? serverOrder !== 'ymd' : reading === ',' && best.length > 1;
      return { reading, isShown: true, isDoubtful };
    }
    if (!isDate) return { reading: notation.moneyPoint ?? '.', isShown: false, isDoubtful: looksEuropean };
    // `25/04/22` may have its day or its year first, but not its month. Day first is by far the more common.
    const [likeliest = serverOrder] = best.includes(serverOrder) || !best.includes('ymd') ? [] : best;
    return { reading: likeliest, isShown: likeliest !== serverOrder, isDoubtful: true };
  };

  const verdicts = new Map<number, Verdict>();
  for (const [index, { matters, best }] of found) {
    const notation = columns[index]?.rule?.notation;
    if (matters && notation) verdicts.set(index, verdictOn(notation, best));
  }
  return verdicts;
}

export function doubtAbout(names: string[], reading: string): Warning {
  const subject = names.length === 1 ? `Column ${listed(names)} has` : `Columns ${listed(names)} have`;
  const outcome = `They were read ${describeReading(reading)}. If that is wrong, remove any rows that were appended, and load again with`;
  if (reading in ORDER_NAMES) {
    const message = `${subject} dates that read two ways, as 03/04/22 does. ${outcome} dateOrder=dmy, mdy or ymd, or a locale.`;
    return { code: 'ambiguous_dates', message };
  }
  const message = `${subject} numbers that read two ways, as 1.234 does. ${outcome} the locale that the file was written in, such as locale=de or locale=en.`;
  return { code: 'ambiguous_numbers', message };
}

export function conflictIn(name: string, reading: string): Warning {
  const [code, values, option] =
    reading in ORDER_NAMES
      ? ['mixed_dates', 'dates in more than one order', 'dateOrder']
      : ['mixed_numbers', 'both decimal points and decimal commas', 'locale'];
  const message = `Column ${listed([name])} has ${values}. It was read ${describeReading(reading)}, and the rows that do not fit were rejected. Values that read both ways may be wrong: correct the file, or pass ${option}.`;
  return { code, message };
}
