// A spreadsheet saves a code of twelve digits or more as `4.00638E+12`, and the other digits are lost for good.

import type { SampledColumn } from './sampled-columns.js';

const ROUNDED = /^[1-9](?:[.,]\d{1,5})?E\+(?:1[1-9]|2\d)$/;

/** Too long to have been left in full beside a rounded measurement, and too exact to be one. */
const isLongCode = (text: string): boolean => /^\d{12,}$/.test(text) && /[1-9]/.test(text.slice(6));

const CODE_NAME =
  /(?:^|[^a-z])(?:ean|upc|gtin|isbn|imei|iccid|sku|id|barcode|code|phone|telephone|mobile|tracking)(?![a-z])|(?:account|card|order|serial|reference)[ _]?(?:no|nr|number)/;

/** A rounded value, if the column holds codes: only digits beside it, and a long code or a code's name. */
export function findRoundedCode(column: SampledColumn, name: string): string | undefined {
  let rounded: string | undefined;
  let hasLongCode = false;
  const hasOthers = column.some((text) => {
    if (ROUNDED.test(text)) rounded ??= text;
    else if (/^\d+$/.test(text)) hasLongCode ||= isLongCode(text);
    else return true;
    return false;
  });
  if (hasOthers || !rounded) return undefined;
  return hasLongCode || CODE_NAME.test(name.replace(/([a-z])([A-Z])/g, '$1 $2').toLowerCase()) ? rounded : undefined;
}
