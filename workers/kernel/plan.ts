import { Literal } from './bytes';
import { COLUMN_BYTES, Nulls, Repair, RowFormat } from './codes';
import { Grammar } from './grammar';

/** One column of the output. */
@unmanaged
export class Column {
  /** Which of the record's fields it shows. */
  field: u32;
  /** What is written before its value, such as `,"name":`. */
  prefix: Literal;
}

/** All that the kernel knows about one parse. The host defines it once, and every worker reads it. */
@unmanaged
export class Plan {
  grammar: Grammar;
  fieldCount: u32;
  /** The most fields that a row may have. */
  maxFields: u32;
  /** Fields from this one on have no name, and go in `extra`. */
  namedFields: u32;
  allowsRagged: bool;
  keepsBlankRows: bool;
  repair: Repair;
  nulls: Nulls;
  nullValues: Literal;
  nullValueCount: u32;

  format: RowFormat;
  bare: bool;
  columns: usize;
  columnCount: u32;
  /** What stands before and after a row's surplus values. */
  extraPrefix: Literal;
  extraSuffix: Literal;
  rowSuffix: Literal;
  /** The most that a record's output can take beside its own text. */
  rowOverhead: usize;

  @inline
  column(index: u32): Column {
    return changetype<Column>(this.columns + <usize>index * <usize>COLUMN_BYTES);
  }

  /** Whether an unquoted cell is one of the `nullValue`s. */
  isNullValue(start: usize, end: usize): bool {
    let value = this.nullValues;
    for (let left = this.nullValueCount; left > 0; left--, value = value.next) {
      if (<usize>value.length === end - start && (start === end || value.standsAt(start, end))) return true;
    }
    return false;
  }
}

export function defineRecords(
  plan: Plan,
  grammar: Grammar,
  fieldCount: u32,
  maxFields: u32,
  namedFields: u32,
  allowsRagged: bool,
  keepsBlankRows: bool,
  repair: Repair,
  nulls: Nulls,
  nullValues: Literal,
  nullValueCount: u32,
): void {
  plan.grammar = grammar;
  plan.fieldCount = fieldCount;
  plan.maxFields = maxFields;
  plan.namedFields = namedFields;
  plan.allowsRagged = allowsRagged;
  plan.keepsBlankRows = keepsBlankRows;
  plan.repair = repair;
  plan.nulls = nulls;
  plan.nullValues = nullValues;
  plan.nullValueCount = nullValueCount;
}

export function defineOutput(
  plan: Plan,
  format: RowFormat,
  bare: bool,
  columns: usize,
  columnCount: u32,
  extraPrefix: Literal,
  extraSuffix: Literal,
  rowSuffix: Literal,
  rowOverhead: usize,
): void {
  plan.format = format;
  plan.bare = bare;
  plan.columns = columns;
  plan.columnCount = columnCount;
  plan.extraPrefix = extraPrefix;
  plan.extraSuffix = extraSuffix;
  plan.rowSuffix = rowSuffix;
  plan.rowOverhead = rowOverhead;
}

export function defineColumn(plan: Plan, index: u32, field: u32, prefix: Literal): void {
  const column = plan.column(index);
  column.field = field;
  column.prefix = prefix;
}
