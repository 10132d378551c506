// Puts each value of a JSON row in its column.

import { quoted } from '../../../failures/failure.js';
import { isTable } from '../../../plan/output.js';
import type { Plan } from '../../../plan/plan.js';
import { foldName } from '../../../plan/table-schema/schema.js';
import type { FieldRule } from '../../../plan/values/field.js';
import { type Members, writtenKey } from './members.js';
import type { RecordProblem } from './record-reader.js';
import type { JsonRow } from './row-reader.js';
import type { RowText } from './row-text.js';
import type { Table } from './table.js';

const ABSENT = -1;

/** Gives the text for a JSON value, or nothing if it can stay as it is. */
type Rewriter = (json: string) => string | undefined;

export class RowWriter {
  readonly #table: Table;
  readonly #writtenKeys: Buffer[];
  /** Whether the options name the columns, so that other keys are meant to be left out. */
  readonly #isChosen: boolean;
  readonly #isRagged: boolean;
  readonly #quotesNested: boolean;
  readonly #rewriters: (Rewriter | undefined)[] = [];
  /** For each column, which of the current row's members it shows. */
  readonly #memberOf: Int32Array;

  constructor(table: Table, { columns, layout, output }: Plan, isChosen: boolean) {
    this.#table = table;
    this.#writtenKeys = table.names.map(writtenKey);
    this.#isChosen = isChosen;
    this.#isRagged = layout.dialect.ragged === 'allow';
    this.#quotesNested = isTable(output.format);
    this.#memberOf = new Int32Array(table.names.length);
    for (const { field, rule } of columns) if (field !== undefined && rule) this.#rewriters[field] = rewriterOf(rule);
  }

  /** For inference. `1.234` is written as `1.2340`, so that its point cannot pass for a thousands separator. */
  static forInference(table: Table, plan: Plan): RowWriter {
    const writer = new RowWriter(table, plan, true);
    const rewrite: Rewriter = (json) => (/^-?\d+\.\d{3}$/.test(json) ? `${json}0` : undefined);
    for (const field of table.names.keys()) writer.#rewriters[field] = rewrite;
    return writer;
  }

  /** Appends the row to `text`. For a bad record it gives the reason, and may leave part of the row there. */
  write(row: JsonRow, text: RowText): RecordProblem | undefined {
    const { members, extra } = row;
    const { rowKind = members.kind, names } = this.#table;
    if (members.kind !== rowKind) {
      return {
        code: 'bad_json',
        message: `is an ${members.kind}, and the first row an ${rowKind}. Make all rows alike.`,
      };
    }
    const isObject = members.kind === 'object';
    const problem = isObject ? this.#findMembers(members) : this.#checkWidth(members.count + (extra?.count ?? 0));
    if (problem || names.length === 0) return problem;

    const width = isObject ? names.length : Math.max(names.length, members.count);
    const room = 2 * (row.end - row.start) + width;
    text.reserve(room);
    for (let field = 0; field < width; field++) {
      const index = isObject ? (this.#memberOf[field] ?? ABSENT) : field < members.count ? field : ABSENT;
      if (index !== ABSENT) {
        const rewritten = this.#rewriters[field]?.(members.valueText(index));
        if (rewritten !== undefined) text.writeString(rewritten, room);
        else if (!this.#writeValue(members, index, text)) return loneSurrogate(names[field]);
      }
      text.endField();
    }
    for (let index = 0; extra && index < extra.count; index++) {
      if (!this.#writeValue(extra, index, text)) return loneSurrogate();
      text.endField();
    }
    text.endRow();
    return undefined;
  }

  #writeValue(members: Members, index: number, text: RowText): boolean {
    return text.writeValue(members.bytes, members.valueStart(index), members.valueEnd(index), this.#quotesNested);
  }

  #findMembers(members: Members): RecordProblem | undefined {
    const memberOf = this.#memberOf.fill(ABSENT);
    // Keys mostly come in the columns' order, and then need no look-up.
    let expected = 0;
    for (let index = 0; index < members.count; index++) {
      const written = this.#writtenKeys[expected];
      const field = written && members.hasKeyAt(index, written) ? expected : this.#fieldOf(members.key(index));
      if (field === undefined && this.#isChosen) continue;
      if (field === undefined) return lateKey(members.key(index));
      if (memberOf[field] !== ABSENT) {
        const column = members.key(index);
        return { code: 'bad_json', message: `has the key ${quoted(column)} twice. Keep one of them.`, column };
      }
      memberOf[field] = index;
      expected = field + 1;
    }
    return undefined;
  }

  #fieldOf(key: string): number | undefined {
    const { fields, awaitedFields } = this.#table;
    return fields.get(key) ?? (awaitedFields.size > 0 ? awaitedFields.get(foldName(key)) : undefined);
  }

  #checkWidth(count: number): RecordProblem | undefined {
    const width = this.#table.names.length;
    if (count === width || (this.#isRagged && width > 0)) return undefined;
    const message = `has ${count} ${count === 1 ? 'value' : 'values'}, not ${width}. If rows may differ, pass ragged=allow.`;
    return { code: 'field_count', message };
  }
}

/** A schema's separators and boolean words describe strings. JSON numbers and booleans are rewritten to match them. */
function rewriterOf({ type, decimalChar, groupChar, trueValues, falseValues }: FieldRule): Rewriter | undefined {
  if (type === 'boolean' && (trueValues ?? falseValues)) {
    return (json) => (json === 'true' ? trueValues?.[0] : json === 'false' ? falseValues?.[0] : undefined);
  }
  const point = decimalChar ?? (groupChar === '.' ? ',' : '.');
  return point === '.' ? undefined : (json) => (/^-?\d+\./.test(json) ? json.split('.').join(point) : undefined);
}

function lateKey(column: string): RecordProblem {
  const message = `has the key ${quoted(column)}, which no row of the first 1 MiB has, so it has no column. Pass it as column, or choose the columns with select or a schema.`;
  return { code: 'late_key', message, column };
}

function loneSurrogate(column = 'extra'): RecordProblem {
  const message = `has half a surrogate pair in ${quoted(column)}, which no encoding can write. Complete or remove that \\u escape.`;
  return { code: 'bad_encoding', message, column };
}
