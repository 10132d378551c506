// What reports call a total or a balance. A word alone never sets a record aside: Total is also a company.

const TOTALS = [
  'totals?|sub-? ?totals?|sum|summary',
  'gesamt(?:summe|betrag|ergebnis|wert)?|(?:zwischen|end)?summen?|insgesamt|zusammen|ergebnis',
  'totaux|sous-total|somme|totale?s|totais|totale|totali|subtotale|suma|soma|somma',
  '(?:sub|eind)?totaal|totalt|(?:del|total)?summa|i alt|yhteensä|samtals',
  'razem|ogółem|łącznie|celkem|součet|spolu|celkom|összesen|végösszeg|ukupno|skupaj|kokku|kopā|iš viso',
  'toplam|σύνολο|итого?|всего|всього|разом|общо|jumlah|tổng(?: cộng)?|المجموع|الإجمالي|סה"כ|कुल|योग',
].join('|');
const BALANCES =
  'balance|(?:end|anfangs|schluss|eind|begin)?saldo|kontostand|solde|bakiye|остаток|сальдо|zůstatek|egyenleg';
/** What is added up, as in `Total amount`. */
const MEASURES = [
  'amounts?|values?|debits?|credits?|deposits|withdrawals|payments|charges|fees|costs?|price|sales|revenue|income|expenses',
  'due|paid|spent|hours|time|count|quantity|items|records|rows|transactions|orders|assets|liabilities|net|gross|ht|ttc',
].join('|');
/** These scripts put no space between words. */
const UNSPACED = '[合総小累]計|[合总小共累]计|總計|总和|汇总|残高|余额|餘額|합계|총계|소계|잔액|รวม';
const QUALIFIERS = [
  'grand|overall|net|report|account|page|opening|closing|ending|beginning|final|starting',
  'general|général|geral|generale|complessivo|genel|ara|общий|alter|neuer|nouveau|ancien|inicial|anterior',
].join('|');

const WORD = `(?:${TOTALS}|${BALANCES}|${UNSPACED})`;
/** A range, since `\p{L}` takes milliseconds to compile. */
const IN_WORD = String.raw`[a-z\d\u00c0-\u1fff]`;
const HAS_WORD = new RegExp(`(?<!${IN_WORD})(?:${TOTALS}|${BALANCES})(?!${IN_WORD})|${UNSPACED}`, 'i');
const IS_LABEL = new RegExp(
  String.raw`^[-*=#<\[(\s]*(?:(?:${QUALIFIERS}) )?${WORD}(?: (?:${QUALIFIERS}|${TOTALS}|${MEASURES}))?(?:[-*=>\]).\s]*$|\s*[:：(]| (?:for|of|für|pour) )|^計$`,
  'i',
);

const MAX_LABEL_LENGTH = 80;

/** As in `Transactions Total`, but also `Total Wine & More`. */
export function hasTotalWord(text: string): boolean {
  return text === '計' || (text.length <= MAX_LABEL_LENGTH && HAS_WORD.test(text));
}

/** Whether the text says nothing else, as `Grand total`, `Summe:` and `Total (3 items)` do. */
export function isTotalLabel(text: string): boolean {
  return text.length <= MAX_LABEL_LENGTH && IS_LABEL.test(text);
}

/** Spreadsheets also write `East Total`, while `Total Wine` and `New Balance` are companies. */
export function namesTotal(text: string): boolean {
  return isTotalLabel(text) || (isTotalLabel(text.split(' ').at(-1) ?? '') && !/balance$/i.test(text));
}

/** Right of a total's label, `40:15` is a sum of durations, and not the time at which a row happened. */
export function isDuration(text: string): boolean {
  return /^\d+:\d\d(?::\d\d)?(?:[.,]\d+)?$/.test(text);
}

/** Every word starts with one of these, so the kernel can pass over text that has none. */
export function totalWordStarts(): string[] {
  return [...`${TOTALS}|${BALANCES}`.split(/[|()?:-]+/), ...UNSPACED.replace(/[|[\]]/g, ''), '計'];
}
