// The signs, codes and abbreviations that stand for a currency beside an amount.

/** `$`, and with a country's letters `R$`, `US$` or `$U`. */
const SIGN = /^(?:[A-Z]{0,3}\p{Sc}|\$[A-Z]{1,2})$/u;

const ABBREVIATIONS = new Set(
  `kr kr. Kr Kr. zł Kč Ft lei Lei лв лв. руб руб. р. грн грн. din din. kn Fr Fr. fr. SFr. Rs Rs. Rp Rp. RM TL S/ S/.
   Bs Bs. KSh Ksh Euro euro Euros euros RMB NIS BTC ETH USDT USDC GBX GBp 円 元 원 đ บาท`.split(/\s+/),
);

/** ISO 4217. Listing them takes milliseconds, so it waits for the first word of three capitals. */
let codes: Set<string> | undefined;

export function isCurrencyCode(word: string): boolean {
  if (!/^[A-Z]{3}$/.test(word)) return false;
  codes ??= new Set(Intl.supportedValuesOf('currency'));
  return codes.has(word);
}

export function isCurrency(word: string): boolean {
  return SIGN.test(word) || ABBREVIATIONS.has(word) || isCurrencyCode(word);
}
