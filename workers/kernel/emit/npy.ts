// Stage two for npy: a row of numbers of one type. Each column's bounds have made sure that its value fits.

import { byteAt, ZERO } from '../bytes';
import { Bits, Shortcut, ValueKind } from '../codes';
import { Row, readValue } from '../convert/convert';
import { Plan } from '../plan';
import { cellEnd, cellStart } from '../scan/cells';

export function writeNpyRow(plan: Plan, row: Row, rowStart: usize): usize {
  const value = row.value;
  const elementBytes = plan.elementBytes;
  const columnCount = plan.columnCount;
  const holdsIntegers = plan.column(0).rule.bits === Bits.Integer;
  for (let index: u32 = 0; index < columnCount; index++) {
    if (holdsIntegers) index = writeSmallIntegers(plan, row, index, rowStart);
    if (index === columnCount) break;
    const out = rowStart + elementBytes * index;
    if (!readValue(plan, row, index, out)) return 0;
    // An integer's low bytes come first, and the next element overwrites the rest.
    if (elementBytes === 4 && value.kind === ValueKind.Float) store<f32>(out, <f32>reinterpret<f64>(value.bits));
    else store<u64>(out, value.bits);
  }
  return rowStart + elementBytes * columnCount;
}

/** Pixels and counts: cells of one to four digits, which one word holds. Returns the first column that is not so. */
function writeSmallIntegers(plan: Plan, row: Row, index: u32, rowStart: usize): u32 {
  const cells = row.cells;
  const elementBytes = plan.elementBytes;
  for (const columnCount = plan.columnCount; index < columnCount; index++) {
    const column = plan.column(index);
    if (column.shortcut < <u8>Shortcut.Integer || column.field >= row.count) break;
    const start = cellStart(cells, column.field);
    const length = <u32>(cellEnd(cells, column.field) - start);
    if (length - 1 >= select<u32>(1, 4, byteAt(start) === ZERO)) break;

    const ones = (load<u32>(start) ^ 0x30303030) << (32 - 8 * length);
    // Adding 0x76 sets the top bit of a byte that is more than 9.
    const nonDigits = ((ones + 0x76767676) | ones) & 0x80808080;
    const twos = ((ones * (1 + (10 << 8))) >> 8) & 0x00ff00ff;
    const number = (twos * (1 + (100 << 16))) >> 16;
    if (nonDigits !== 0 || <f64>(<i32>number) <= column.rule.least || <f64>(<i32>number) >= column.rule.most) break;
    store<u64>(rowStart + elementBytes * index, <u64>number);
  }
  return index;
}
