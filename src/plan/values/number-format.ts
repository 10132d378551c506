import { type Digits, digitsOf, isFiniteText, type Separators, withoutTrailingZeros } from './decimal.js';

/** `0` is a digit that is always written, `#` one that is written if needed, and `,` turns on grouping. */
export const NUMBER_PATTERN = /^(?=[#0])([#,]{0,20}[0,]{0,20})(?:\.(0{0,100})(#{0,400}))?$/;

/** Gives a function that writes a number with no exponent: `plain` with all its digits, or as a pattern says. */
export function numberWriter(format: string, separators: Required<Separators>): (text: string) => string {
  const { decimalChar, groupChar } = separators;
  const [isPattern, wholePattern = '', fixed = '', optional = ''] = NUMBER_PATTERN.exec(format) ?? [];
  const wholeDigits = wholePattern.replaceAll(/[#,]/g, '').length;

  const shape = (digits: Digits): Digits => {
    const rounded = round(digits, fixed.length + optional.length);
    const whole = rounded.whole.padStart(wholeDigits, '0');
    const fraction = withoutTrailingZeros(rounded.fraction).padEnd(fixed.length, '0');
    const sign = /[1-9]/.test(whole + fraction) ? digits.sign : '';
    return { sign, whole: wholePattern.includes(',') ? inGroups(whole, groupChar) : whole, fraction };
  };

  return (text) => {
    if (!isFiniteText(text)) return text;
    const { sign, whole, fraction } = isPattern ? shape(digitsOf(text)) : digitsOf(text);
    return sign + whole + (fraction && decimalChar + fraction);
  };
}

/** Rounds half away from zero, as a spreadsheet does. */
function round({ sign, whole, fraction }: Digits, places: number): Digits {
  const kept = fraction.slice(0, places);
  if ((fraction[places] ?? '0') < '5') return { sign, whole, fraction: kept };
  const digits = `0${whole}${kept}`;
  let last = digits.length - 1;
  while (digits[last] === '9') last--;
  const raised = `${digits.slice(0, last)}${Number(digits[last]) + 1}`.padEnd(digits.length, '0');
  const point = raised.length - kept.length;
  return { sign, whole: raised.slice(0, point).replace(/^0/, ''), fraction: raised.slice(point) };
}

function inGroups(whole: string, groupChar: string): string {
  const first = whole.length % 3 || 3;
  return whole.slice(0, first) + whole.slice(first).replace(/\d{3}/g, (group) => groupChar + group);
}
