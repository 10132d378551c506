import { RowFormat } from '../codes';
import { Row, readValue } from '../convert/convert';
import { Plan } from '../plan';
import { writeCsvRow } from './csv';
import { writeTypedJsonRow } from './json';
import { writeNpyRow } from './npy';
import { stageRow } from './staging';
import { writeValuesRow } from './values';

/** Converts and writes a row, and returns its output's end, or 0 if `row` says why not. `slots` is for staging. */
export function emitRow(plan: Plan, row: Row, slots: usize, out: usize): usize {
  switch (plan.format) {
    case RowFormat.Json:
      return writeTypedJsonRow(plan, row, plan.bare ? out : row.opening.write(out, row.start, row.end, row.line));
    case RowFormat.Csv:
      return writeCsvRow(plan, row, out);
    case RowFormat.Npy:
      return writeNpyRow(plan, row, out);
    case RowFormat.Staged:
      return stageRow(plan, row, slots, out);
    case RowFormat.Values:
      return writeValuesRow(plan, row, out);
    default:
      return checkRow(plan, row, out);
  }
}

function checkRow(plan: Plan, row: Row, out: usize): usize {
  for (let index: u32 = 0; index < plan.columnCount; index++) if (!readValue(plan, row, index, out)) return 0;
  return out;
}
