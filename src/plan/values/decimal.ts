// Numbers as decimal text, so that no digit is ever lost to a float.

export interface Separators {
  decimalChar: string;
  groupChar?: string;
}

/** Beyond any float, yet short enough to be written out in full. */
const MAX_EXPONENT = 1000;

const NOT_FINITE = new Map(
  Object.entries({ nan: 'NaN', inf: 'INF', '+inf': 'INF', '-inf': '-INF', infinity: 'INF', '-infinity': '-INF' }),
);

export function isFiniteText(text: string): boolean {
  return !/[NF]$/.test(text);
}

export function separatorsOf(locale: string): Required<Separators> {
  const parts = new Intl.NumberFormat(locale, { numberingSystem: 'latn' }).formatToParts(1234567.5);
  const part = (type: string): string | undefined => parts.find((each) => each.type === type)?.value;
  return { decimalChar: part('decimal') ?? '.', groupChar: part('group') ?? ',' };
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
}

/** Files and locales differ in which space or apostrophe groups digits, so every variant is accepted. */
function groupSyntax(groupChar: string): string {
  if (/^[ \u00a0\u202f]$/.test(groupChar)) return '[ \\u00a0\\u202f]';
  return /^['’]$/.test(groupChar) ? "['’]" : escapeRegExp(groupChar);
}

/** The reader converts a written number to JSON's syntax, or returns `undefined` if it is not a number. */
export function decimalReader({ decimalChar, groupChar }: Separators): (text: string) => string | undefined {
  // Groups must be complete, or `1,5` would be read as 15. Indian groups have two digits, except for the last.
  const group = groupChar && groupSyntax(groupChar);
  const indian = groupChar === ',' ? '[1-9]\\d?(?:,\\d\\d){1,400},\\d{3}|' : '';
  const grouped = group ? `[1-9]\\d{0,2}(?:${group}\\d{3}){1,400}|${indian}` : '';
  const syntax = new RegExp(`^([-+−]?)(${grouped}\\d*)(?:${escapeRegExp(decimalChar)}(\\d*))?([eE]([-+]?\\d+))?$`);
  return (text) => {
    const [, sign, whole = '', fraction = '', exponent = '', power = '0'] = syntax.exec(text) ?? [];
    if (whole === '' && fraction === '') return NOT_FINITE.get(text.toLowerCase());
    if (Math.abs(Number(power)) > MAX_EXPONENT) return undefined;
    const digits = whole.replace(/\D/g, '').replace(/^0+/, '') || '0';
    return `${sign && sign !== '+' ? '-' : ''}${digits}${fraction && `.${fraction}`}${exponent}`;
  };
}

export function toFloat(text: string): number {
  return Number(isFiniteText(text) ? text : text.replace('INF', 'Infinity'));
}

export interface Digits {
  sign: '' | '-';
  whole: string;
  fraction: string;
}

/** A finite number's digits, with its exponent applied. */
export function digitsOf(text: string): Digits {
  const [, sign, whole = '', fraction = '', power = '0'] = /^(-?)(\d+)(?:\.(\d+))?(?:[eE](.+))?$/.exec(text) ?? [];
  const point = whole.length + Number(power);
  const digits = '0'.repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, '0');
  const cut = Math.max(1, point);
  return { sign: sign ? '-' : '', whole: digits.slice(0, cut).replace(/^0+/, '') || '0', fraction: digits.slice(cut) };
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** An exact comparator: negative, zero or positive. Returns NaN if either value is NaN. */
export function compareDecimals(one: string, other: string): number {
  const [first, second] = [toFloat(one), toFloat(other)];
  if (first !== second) return first - second;
  if (!isFiniteText(one) || !isFiniteText(other)) return one === other ? 0 : isFiniteText(one) ? -first : first;

  const [left, right] = [digitsOf(one), digitsOf(other)];
  const signOf = ({ sign, whole, fraction }: Digits): number => (/[1-9]/.test(whole + fraction) ? (sign ? -1 : 1) : 0);
  if (signOf(left) !== signOf(right)) return signOf(left) - signOf(right);
  const [a = '', b = ''] = [left, right].map(({ whole, fraction }) => whole + withoutTrailingZeros(fraction));
  return signOf(left) * (left.whole.length - right.whole.length || Number(a > b) - Number(a < b));
}
