import { DOT, Literal, Literals } from './bytes';
import { COLUMN_BYTES, FastPathKind, Nulls, Repair, RowFormat, Shortcut } from './codes';
import { Rule } from './convert/rule';
import { Grammar } from './scan/grammar';
import { Screen } from './screen';

/** One column of the output. */
@unmanaged
export class Column {
  /** Which of the record's fields it shows, or a `Field`. */
  field: u32;
  /** What is written before its value, such as `,"name":"`. A value that is no string takes the quote back. */
  prefix: Literal;
  rule: Rule;
  shortcut: u8;
  /** Whether an unquoted empty cell is null, with nothing more to decide. */
  takesEmpty: bool;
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
  nullValues: Literals;
  screen: Screen;

  format: RowFormat;
  bare: bool;
  /** Whether a column has anything to convert or to check. */
  isTyped: bool;
  /** Whether plain-rows.ts can write its rows: JSON of every field in order, with only unquoted empty fields as null. */
  writesPlainRows: bool;
  /** For `Csv`, its `Writer`. */
  writer: usize;
  /** For `Npy`. */
  elementBytes: usize;
  /** One more column follows them, with the rule for surplus values. */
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
  nullValues: Literals,
  screen: Screen,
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
  plan.screen = screen;
}

export function defineOutput(
  plan: Plan,
  format: RowFormat,
  bare: bool,
  isTyped: bool,
  writer: usize,
  elementBytes: usize,
  columns: usize,
  columnCount: u32,
  extraPrefix: Literal,
  extraSuffix: Literal,
  rowSuffix: Literal,
  rowOverhead: usize,
): void {
  plan.format = format;
  plan.bare = bare;
  plan.isTyped = isTyped;
  const hasUsualNulls = plan.nulls === Nulls.Unquoted && plan.nullValues.count === 0;
  const hasEveryField = columnCount === plan.fieldCount && !plan.grammar.trailingDelimiter;
  plan.writesPlainRows = format === RowFormat.Json && !isTyped && hasUsualNulls && hasEveryField;
  plan.writer = writer;
  plan.elementBytes = elementBytes;
  plan.columns = columns;
  plan.columnCount = columnCount;
  plan.extraPrefix = extraPrefix;
  plan.extraSuffix = extraSuffix;
  plan.rowSuffix = rowSuffix;
  plan.rowOverhead = rowOverhead;
}

export function defineColumn(plan: Plan, index: u32, field: u32, prefix: Literal, rule: Rule): void {
  const column = plan.column(index);
  column.field = field;
  column.prefix = prefix;
  column.rule = rule;
  column.shortcut = <u8>(plan.isTyped ? shortcutOf(plan, rule) : Shortcut.None);
  column.takesEmpty = plan.isTyped && plan.nulls !== Nulls.None && !rule.nullNeedsHost;
  if (index < plan.columnCount && field !== index) plan.writesPlainRows = false;
}

function shortcutOf(plan: Plan, rule: Rule): Shortcut {
  const mayHaveFraction =
    rule.fastPath === FastPathKind.Number || (rule.fastPath === FastPathKind.NumberNotation && !rule.collectsEvidence);
  const isNumber = rule.fastPath === FastPathKind.Integer || mayHaveFraction;
  if (plan.nullValues.hasText(isNumber) || rule.missingValues.hasText(isNumber)) return Shortcut.None;
  if (!isNumber) return rule.takesAnyText ? Shortcut.Text : Shortcut.None;
  return mayHaveFraction && rule.decimalByte === DOT ? Shortcut.Number : Shortcut.Integer;
}
