// Stage two for npy: a row of numbers of one type. Each column's bounds have made sure that its value fits.

import { Kind } from './codes';
import { Row, readValue } from './convert';
import { Plan } from './plan';

export function writeNpyRow(plan: Plan, row: Row, out: usize): usize {
  const value = row.value;
  const elementBytes = plan.elementBytes;
  const columnCount = plan.columnCount;
  for (let index: u32 = 0; index < columnCount; index++, out += elementBytes) {
    if (!readValue(plan, row, index, out)) return 0;
    // An integer's low bytes come first, and the next element overwrites the rest.
    if (elementBytes === 4 && value.kind === Kind.Float) store<f32>(out, <f32>reinterpret<f64>(value.bits));
    else store<u64>(out, value.bits);
  }
  return out;
}
