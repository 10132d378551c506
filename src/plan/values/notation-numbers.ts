import { decimalReader } from './decimal.js';
import { BadValue, NEEDS_NOTATION } from './value.js';

/** Without a `decimalChar`, a number that may have a decimal comma or a grouping point is read as `NEEDS_NOTATION`. */
export interface NumberNotation {
  of: 'number';
  decimalChar?: string;
  groupChar?: string;
  /** For money, which may have a currency beside it: the decimal separator that the database expects. */
  moneyPoint?: string;
}

/** In the order of their bits in a survey. */
export const DECIMAL_CHARS = ['.', ','];

/** Ends the reason of a number that only the other decimal separator reads. */
export const OTHER_SEPARATOR =
  'It would be one with other separators. Correct it, or pass the locale that the file has.';

const COMMA_BIT = 1 << DECIMAL_CHARS.indexOf(',');

/** An amount, and around it a currency, a sign or brackets. */
const MONEY = /^([^\d.,]*)([\d.,](?:.*\d)?)(\D*)$/s;

type Read = (text: string) => string | undefined;

/** Spaces and apostrophes can only be groups, so they are read under any locale. */
function readerOf(decimalChar: string, groupChar?: string): Read {
  const ungrouped = decimalReader({ decimalChar });
  const grouped = [groupChar ?? [], ' ', "'"].flat().map((each) => decimalReader({ decimalChar, groupChar: each }));
  // No one groups the digits before an exponent.
  return (text) => ungrouped(text) ?? (/e/i.test(text) ? undefined : grouped.map((read) => read(text)).find(Boolean));
}

const READERS = [readerOf('.', ','), readerOf(',', '.')];

function split(text: string, { moneyPoint }: NumberNotation): [before: string, amount: string, after: string] {
  const [, before = '', amount = text, after = ''] = (moneyPoint && MONEY.exec(text)) || [];
  return [before, amount, after];
}

/** A bit for each of `DECIMAL_CHARS` that reads the text, or 0 if it has neither. */
export function decimalCharsThatRead(text: string, notation: NumberNotation): number {
  const [, amount] = split(text, notation);
  if (!/[.,]/.test(amount)) return 0;
  return READERS.reduce((bits, read, bit) => bits | (Number(read(amount) !== undefined) << bit), 0);
}

export function numberRewriter(notation: NumberNotation): (text: string) => string | BadValue {
  const { decimalChar = '.', moneyPoint = '.' } = notation;
  const isOpen = notation.decimalChar === undefined;
  const read = readerOf(decimalChar, isOpen ? ',' : notation.groupChar);
  const opening = `is not a number with a decimal ${decimalChar === ',' ? 'comma' : 'point'}.`;
  const other = new BadValue(`${opening} ${OTHER_SEPARATOR}`);
  const none = new BadValue('is not a number. Correct it, or pass it as nullValue if it stands for no value.');
  const twoWays = new BadValue('reads two ways. Pass the locale that the file was written in, such as en or de.');

  return (text) => {
    const readings = decimalCharsThatRead(text, notation);
    if (isOpen && readings & COMMA_BIT) return NEEDS_NOTATION;
    const [before, amount, after] = split(text, notation);
    const mayPass = !amount.includes(',') && (!amount.includes('.') || (decimalChar === '.' && moneyPoint === '.'));
    if (mayPass && !/[\s'’−]/.test(amount)) return text;
    const number = read(amount);
    if (number !== undefined) return before + number.replace('.', moneyPoint) + after;
    if (mayPass) return text;
    return readings === 0 ? none : readings > COMMA_BIT ? twoWays : other;
  };
}
