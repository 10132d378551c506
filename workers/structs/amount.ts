// What the kernel may take off a number by itself: thousands separators, and some of its affixes.

import { wordsOf } from '../../src/plan/values/amount.js';
import { isCurrency } from '../../src/plan/values/currencies.js';
import type { Conversion } from '../host/conversions.js';
import { NO_BYTE } from '../kernel/codes.js';
import { kernel } from '../memory/heap.js';
import type { Address } from '../memory/kernel-instance.js';
import type { BlockLayout, Place } from './block-layout.js';

/** For a field that takes any affix. The others go to the host. */
const COMMON_AFFIXES = ['$', '€', '£', '¥', '%', 'EUR', 'USD', 'GBP', 'CHF'];

const MAX_AFFIXES = 8;

export function layOutAmount(
  layout: BlockLayout,
  { type, bareNumber, affixes, groupChar = '' }: Conversion,
): (rule: Address, at: (place: Place) => Address) => void {
  const isBare = type === 'year' || bareNumber !== false;
  const words = isBare ? [] : (affixes?.flatMap(wordsOf) ?? COMMON_AFFIXES).slice(0, MAX_AFFIXES);
  // Any other word changes the sign, or what a dash beside it means.
  const list = layout.literals(words.filter((word) => word === '%' || isCurrency(word)));
  const mark = /^[ \u00a0\u202f]$/.test(groupChar) ? ' ' : groupChar === '’' ? "'" : groupChar;
  const groupByte = type !== 'year' && /^[ ',.]$/.test(mark) ? mark.charCodeAt(0) : NO_BYTE;
  return (rule, at) => kernel.exports.defineAmount(rule, groupByte, isBare, at(list));
}
