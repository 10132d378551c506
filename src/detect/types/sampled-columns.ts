// The sample, a column at a time, and whether a rule fits all of one. It uses the converters of a real parse, the
// kernel and then the host, so inference and parsing cannot disagree.

import { cellConverter } from '../../../workers/host/cell-converter.js';
import type { CellConverter, Conversions } from '../../../workers/host/conversions.js';
import { ROW_BYTES } from '../../../workers/kernel/codes.js';
import { free, kernel, type Range } from '../../../workers/memory/heap.js';
import type { Address } from '../../../workers/memory/kernel-instance.js';
import type { HeapText } from '../../../workers/record-cursor.js';
import { BlockLayout } from '../../../workers/structs/block-layout.js';
import { REPAIRS, storeGrammar } from '../../../workers/structs/grammar.js';
import { layOutRule } from '../../../workers/structs/rule.js';
import type { Dialect } from '../../plan/layout.js';
import type { Limits } from '../../plan/settings.js';
import type { FieldRule } from '../../plan/values/field.js';
import { BadValue } from '../../plan/values/value.js';
import { countWidths } from '../sample/width-counts.js';
import { NULL_WORDS } from './null-words.js';

/** The sizes of the kernel's `Span`, and of `Cell` and `Column` in list-cells.ts. */
const [SPAN_BYTES, CELL_BYTES, COLUMN_BYTES] = [12, 12, 8];

/** More than a sample has, unless a huge record made it grow. */
const MAX_CELLS = 2 ** 21;

/** Maps each of the file's first `width` columns. Bad records, the footer and cells with no value are in none. */
export function mapColumns<Result>(
  text: HeapText,
  dialect: Dialect,
  width: number,
  limits: Limits,
  work: (column: SampledColumn, index: number) => Result,
): Result[] {
  const { skipFooter, fieldCount = 0, nullValue = [] } = dialect;
  const size = text.end - text.start;
  const records = skipFooter && text.endsFile ? countWidths(text, dialect, limits).records - skipFooter : size;

  const layout = new BlockLayout();
  const value = layout.room(ROW_BYTES);
  const nullValues = layout.literals(nullValue);
  const nullWords = layout.literals(NULL_WORDS);
  const spans = layout.room(SPAN_BYTES * (width + 1));
  const columns = layout.room(COLUMN_BYTES * width);
  const cells = layout.room(CELL_BYTES * Math.min(size + 1, MAX_CELLS));
  const { block, at } = layout.store();
  const blocks = [block];
  try {
    const grammar = storeGrammar(dialect, limits.maxRecordBytes);
    blocks.push(grammar);
    kernel.bytes.fill(0, at(columns), at(cells));
    kernel.exports.listCells(
      grammar.start,
      text.start,
      text.end,
      text.endsFile,
      Math.max(0, records),
      dialect.ragged === 'allow' ? 0 : fieldCount,
      REPAIRS[dialect.invalidBytes],
      at(nullValues),
      at(spans),
      at(columns),
      width,
      at(cells),
      block.end,
    );
    const validatorOf = validatorCache(blocks, at(value));
    return Array.from({ length: width }, (_, index) =>
      work(new SampledColumn(wordAt(at(columns) + COLUMN_BYTES * index), validatorOf, at(nullWords)), index),
    );
  } finally {
    for (const each of blocks) free(each);
  }
}

const wordAt = (at: Address): number => kernel.words[at / 4] ?? 0;
const textOf = (cell: Address): string => kernel.bytes.toString('utf8', wordAt(cell), wordAt(cell + 4));
const cellAfter = (cell: Address): Address => wordAt(cell + 8);

const [ZERO, ONE, NINE] = [0x30, 0x31, 0x39];

/** A hash of a cell in which all digits are alike, but for the zeros before any other digit. */
function shapeOf(cell: Address): number {
  const { bytes } = kernel;
  let [hash, leastAlike] = [0, ONE];
  for (let at = wordAt(cell), end = wordAt(cell + 4); at < end; at++) {
    let byte = bytes[at] ?? 0;
    if (byte >= leastAlike && byte <= NINE) {
      byte = ONE;
      leastAlike = ZERO;
    }
    hash = Math.imul(hash ^ byte, 0x01000193);
  }
  return hash >> 1;
}

/** Returns the first bad value among the cells from `cell` up to `stop`, or 0. */
type Validator = (cell: Address, stop: Address) => Address;

/** The values of one column, trimmed. Escapes are not resolved, as only text has any. */
export class SampledColumn {
  /** Empty if the column has no value. */
  first: string;
  #firstCell: Address;
  readonly #nullWords: Address;
  readonly #validatorOf: (rule: FieldRule) => Validator;
  /** The cell that failed the last rule will probably fail the next, so it is tried first. */
  #badValue: Address = 0;

  constructor(firstCell: Address, validatorOf: (rule: FieldRule) => Validator, nullWords: Address) {
    this.#nullWords = nullWords;
    this.first = firstCell ? textOf(firstCell) : '';
    this.#firstCell = firstCell;
    this.#validatorOf = validatorOf;
  }

  /** Takes out the values that are `NULL_WORDS`. */
  dropNullWords(): void {
    this.#firstCell = kernel.exports.dropCells(this.#firstCell, this.#nullWords);
    this.first = this.#firstCell ? textOf(this.#firstCell) : '';
    this.#badValue = 0;
  }

  some(test: (text: string) => boolean): boolean {
    for (let cell = this.#firstCell; cell; cell = cellAfter(cell)) if (test(textOf(cell))) return true;
    return false;
  }

  /** As `some`, for the values that begin with an ASCII character. It makes no string of the others. */
  someBeginning(character: string, test: (text: string) => boolean): boolean {
    const [{ bytes }, byte] = [kernel, character.charCodeAt(0)];
    for (let cell = this.#firstCell; cell; cell = cellAfter(cell)) {
      if (bytes[wordAt(cell)] === byte && test(textOf(cell))) return true;
    }
    return false;
  }

  /** As `some`, but of values that differ only in their digits it tests the first alone. That is far quicker. */
  someShape(test: (text: string) => boolean): boolean {
    const seen = new Set<number>();
    for (let cell = this.#firstCell; cell; cell = cellAfter(cell)) {
      const shape = shapeOf(cell);
      if (!seen.has(shape) && test(textOf(cell))) return true;
      seen.add(shape);
    }
    return false;
  }

  fits(rule: FieldRule): boolean {
    const validator = this.#validatorOf(rule);
    if (this.#badValue && validator(this.#badValue, cellAfter(this.#badValue))) return false;
    this.#badValue = validator(this.#firstCell, 0);
    return !this.#badValue;
  }
}

/** Each rule is set up once, however many columns try it. Its heap block is added to `blocks`. */
function validatorCache(blocks: Range[], value: Address): (rule: FieldRule) => Validator {
  const validators = new Map<FieldRule | string, Validator>();
  return (rule) => {
    const known = validators.get(rule);
    if (known) return known;
    const key = JSON.stringify(rule);
    const alike = validators.get(key);
    if (alike) return alike;
    const validator = createValidator(rule, blocks, value);
    validators.set(rule, validator).set(key, validator);
    return validator;
  };
}

function createValidator(rule: FieldRule, blocks: Range[], value: Address): Validator {
  // Arrow is the only format that limits a time's precision and range.
  const format = rule.type === 'time' || rule.type === 'datetime' ? 'arrow' : 'ndjson';
  const output: Conversions['output'] = { format, dtype: 'float64', dates: 'iso' };
  const layout = new BlockLayout();
  const define = layOutRule(layout, 0, rule, output);
  const { block, at } = layout.store();
  blocks.push(block);
  const stored = define(at);
  const { skipAcceptedCells } = kernel.exports;
  let convert: CellConverter | undefined;

  return (from, stop) => {
    let cell = skipAcceptedCells(stored, from, stop, value);
    for (; cell !== stop; cell = skipAcceptedCells(stored, cellAfter(cell), stop, value)) {
      convert ??= cellConverter(rule, output);
      if (convert(textOf(cell), false) instanceof BadValue) return cell;
    }
    return 0;
  };
}
