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

/** Index `i` is bit `i` in the result of `decimalCharsThatRead`. */
export const DECIMAL_CHARS = ['.', ','];

/** The end of the message for a number that is valid only with the other decimal separator. */
export const OTHER_SEPARATOR =
  'It would be one with other separators. Correct it, or pass the locale that the file has.';

const COMMA_BIT = 1 << DECIMAL_CHARS.indexOf(',');

/** An amount, and around it a currency, a sign or brackets. */
const MONEY = /^([^\d.,]*)([\d.,](?:.*\d)?)(\D*)$/s;

type Read = (text: string) => string | undefined;

/** Spaces and apostrophes can only be group separators, so they are accepted in any locale. */
function readerOf(decimalChar: string, groupChar?: string): Read {
  const ungrouped = decimalReader({ decimalChar });
  const grouped = [groupChar ?? [], ' ', "'"].flat().map((each) => decimalReader({ decimalChar, groupChar: each }));
  // A number with an exponent is never grouped.
  return (text) => ungrouped(text) ?? (/e/i.test(text) ? undefined : grouped.map((read) => read(text)).find(Boolean));
}

const READERS = [readerOf('.', ','), readerOf(',', '.')];

function split(text: string, { moneyPoint }: NumberNotation): [before: string, amount: string, after: string] {
  const [, before = '', amount = text, after = ''] = (moneyPoint && MONEY.exec(text)) || [];
  return [before, amount, after];
}

/** A bitmask of the `DECIMAL_CHARS` with which the text is valid, or 0 if it contains neither. */
export function decimalCharsThatRead(text: string, notation: NumberNotation): number {
  const [, amount] = split(text, notation);
  if (!/[.,]/.test(amount)) return 0;
  return READERS.reduce((bits, read, bit) => bits | (Number(read(amount) !== undefined) << bit), 0);
}

export function numberRewriter(notation: NumberNotation): (text: string) => string | BadValue {
  const { decimalChar = '.', moneyPoint = '.' } = notation;
  const isUndecided = notation.decimalChar === undefined;
  const read = readerOf(decimalChar, isUndecided ? ',' : notation.groupChar);
  const prefix = `is not a number with a decimal ${decimalChar === ',' ? 'comma' : 'point'}.`;
  const other = new BadValue(`${prefix} ${OTHER_SEPARATOR}`);
  const none = new BadValue('is not a number. Correct it, or pass it as nullValue if it stands for no value.');
  const ambiguous = new BadValue('is ambiguous. Pass the locale that the file was written in, such as en or de.');

  return (text) => {
    const readings = decimalCharsThatRead(text, notation);
    if (isUndecided && readings & COMMA_BIT) return NEEDS_NOTATION;
    const [before, amount, after] = split(text, notation);
    const mayPassThrough =
      !amount.includes(',') && (!amount.includes('.') || (decimalChar === '.' && moneyPoint === '.'));
    if (mayPassThrough && !/[\s'’−]/.test(amount)) return text;
    const number = read(amount);
    if (number !== undefined) return before + number.replace('.', moneyPoint) + after;
    if (mayPassThrough) return text;
    return readings === 0 ? none : readings > COMMA_BIT ? ambiguous : other;
  };
}
