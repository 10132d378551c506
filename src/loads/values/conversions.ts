// Decides how a load converts dates and numbers, and keeps that the same across crashes and changes to the file.
//
// A column stays undecided until a value depends on a date order or on separators. Only then is the file
// scanned past its first chunk, so ISO dates and plain numbers are read once.

import type { BadRecord } from '../../../workers/host/bad-records.js';
import { listed, quoted, RowmarkError } from '../../failures/failure.js';
import type { Column } from '../../plan/columns.js';
import { dateOrderOf } from '../../plan/values/common-dates.js';
import type { Notation } from '../../plan/values/notation.js';
import { DATE_ORDERS, OTHER_ORDER } from '../../plan/values/notation-dates.js';
import { OTHER_SEPARATOR } from '../../plan/values/notation-numbers.js';
import { NEEDS_NOTATION } from '../../plan/values/value.js';
import type { LoadRow } from '../bookkeeping/bookkeeping.js';
import type { LoadInput } from '../input.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { type ColumnTypes, readColumnTypes } from '../table/column-types.js';
import type { MappedTable } from '../table/table.js';
import {
  ambiguityWarning,
  chooseNotations,
  conventionOf,
  describeConvention,
  mixedNotationWarning,
  type NotationChoice,
} from './choose-notation.js';
import { columnsFor } from './column-rules.js';
import { collectEvidence } from './evidence.js';

/** The stored form: each column's date order or decimal separator, or null while it is undecided. */
type Conventions = (string | null)[];

export class Conversions {
  readonly #load: Load;
  readonly #target: ColumnTypes;
  /** The columns with only the notations that the options state. */
  readonly #stated: Column[];
  /** The same array as in the load's details, so each commit stores the conventions of its rows. */
  readonly #conventions: Conventions;
  #columns: Column[];

  /** Sets the load's conversions, or on a resume checks the stored ones against the current file. */
  static async settle(connection: Connection, load: Load, table: MappedTable, loadRow: LoadRow): Promise<Conversions> {
    const conversions = new Conversions(load, await readColumnTypes(connection, table));
    const earlier = loadRow.rows > 0 ? (loadRow.details.conversions as Conventions | undefined) : [];
    const unconverted = earlier ? [] : await conversions.#findUnconverted(loadRow);
    if (unconverted.length > 0) return conversions.#resumeUnconverted(unconverted);

    if (conversions.#target.types.includes('dates')) await applyStatedOptions(connection, load);
    if (!load.spec.create) dropInferenceWarnings(load);
    await conversions.#restore(earlier ?? [], loadRow);
    loadRow.details.conversions = conversions.#conventions;
    return conversions;
  }

  private constructor(load: Load, target: ColumnTypes) {
    this.#load = load;
    this.#target = target;
    this.#stated = columnsFor(load.input.plan, target);
    this.#columns = [...this.#stated];
    this.#conventions = this.#stated.map(({ rule }) => conventionOf(rule?.notation) ?? null);
  }

  /** The file, with a plan that converts its values. */
  get input(): LoadInput {
    const { input } = this.#load;
    return { ...input, plan: { ...input.plan, columns: this.#columns } };
  }

  /**
   * Whether a batch with these bad records can be written. If not, an undecided column has just been decided, and the
   * batch must be parsed again.
   */
  async accept(badRecords: BadRecord[]): Promise<boolean> {
    if (badRecords.some(({ error }) => error.message.endsWith(NEEDS_NOTATION.reason))) {
      // The whole file, so that it is scanned at most twice however many columns are undecided.
      const choices = await this.#chooseNotations(Infinity);
      if (this.#apply(choices) === 0)
        throw new Error('The scan for evidence missed a value that depends on its notation.');
      return false;
    }
    const contrary = badRecords.filter(({ error }) =>
      [OTHER_ORDER, OTHER_SEPARATOR].some((end) => error.message.endsWith(end)),
    );
    const names = new Set(contrary.map(({ error }) => error.column));
    for (const [index, { name, rule }] of this.#stated.entries()) {
      const convention = this.#conventions[index];
      if (convention && names.has(name) && !conventionOf(rule?.notation))
        this.#load.warnings.add(mixedNotationWarning(name, convention));
    }
    return true;
  }

  async #chooseNotations(atLeast: number): Promise<Map<number, NotationChoice>> {
    const open = this.#stated.map((column) =>
      conventionOf(column.rule?.notation) ? { ...column, rule: undefined } : column,
    );
    const found = await collectEvidence(this.#load, open, { atLeast });
    return chooseNotations(this.#load.input.plan, open, found, this.#target.dateOrder);
  }

  /** Applies the choices to the columns that are still undecided, and returns how many those were. */
  #apply(choices: Map<number, NotationChoice>): number {
    const ambiguous = new Map<string, string[]>();
    let applied = 0;
    this.#columns = this.#columns.map((column, index) => {
      const { name, rule } = column;
      const choice = choices.get(index);
      if (!choice || !rule?.notation || this.#conventions[index]) return column;
      applied++;
      this.#conventions[index] = choice.convention;
      if (choice.isAmbiguous) ambiguous.set(choice.convention, [...(ambiguous.get(choice.convention) ?? []), name]);
      return { ...column, rule: { ...rule, notation: resolveNotation(rule.notation, choice) } };
    });
    for (const [convention, names] of ambiguous) this.#load.warnings.add(ambiguityWarning(names, convention));
    return applied;
  }

  /** The file may have grown or been corrected, and the options or the server's settings may have changed. */
  async #restore(earlier: Conventions, loadRow: LoadRow): Promise<void> {
    const choices = await this.#chooseNotations(earlier.some(Boolean) ? loadRow.bytes : 0);
    const changed = new Map<number, [before: string, now: string]>();
    for (const [index, before] of earlier.entries()) {
      const choice = choices.get(index);
      const now = this.#conventions[index] ?? (choice?.hasEvidence ? choice.convention : undefined);
      if (!before || before === (now ?? choice?.convention)) continue;
      if (now) changed.set(index, [before, now]);
      else if (choice) choices.set(index, { convention: before, hasEvidence: false, isAmbiguous: false });
    }
    if (changed.size > 0) await this.#failIfRowsAffected(changed, loadRow);
    this.#apply(choices);
  }

  /** A changed convention is harmless if no committed value depends on it. */
  async #failIfRowsAffected(changed: Map<number, [string, string]>, { bytes, rows }: LoadRow): Promise<void> {
    const committed = await collectEvidence(this.#load, this.#stated, { atLeast: bytes, atMost: bytes });
    for (const [index, [before, now]] of changed) {
      if (!committed.get(index)?.hasValueFitting(before)) continue;
      const column = this.#stated[index]?.name ?? '';
      const message = `Column ${quoted(column)} was read ${describeConvention(before)} in the ${rows} rows loaded so far, but the file or the options now say to read it ${describeConvention(now)}. If those rows are wrong, remove them and begin a new load, or pass --restart to the command. If they are right, correct the rest of the file.`;
      throw new RowmarkError('target_refused', message, { column });
    }
  }

  /** For a load with committed rows but no stored conversions: the columns that conversion would change. */
  async #findUnconverted({ bytes }: LoadRow): Promise<string[]> {
    const { columns } = this.#load.input.plan;
    const choices = await this.#chooseNotations(bytes);
    const committed = await collectEvidence(this.#load, this.#stated, { atLeast: bytes, atMost: bytes });
    const differing = this.#stated.filter(({ rule }, index) => {
      if (columns[index]?.type !== 'string') return !rule;
      const before = rule?.notation?.of === 'date' ? this.#target.dateOrder : (rule?.notation?.moneyPoint ?? '.');
      const now = this.#conventions[index] ?? choices.get(index)?.convention;
      return committed.get(index)?.hasValueFitting(before) && now !== before;
    });
    return differing.map(({ name }) => name);
  }

  /** Reads the rest like the committed rows, so that the table is consistent. */
  #resumeUnconverted(names: string[]): this {
    this.#columns = this.#load.input.plan.columns;
    const message = `This load was begun by an earlier version, which did not convert values for the table's types, and it resumes without converting them. The values of ${listed(names)} are probably wrong. If so, remove the rows and load again, with --restart for the command.`;
    this.#load.warnings.add({ code: 'values_not_converted', message });
    return this;
  }
}

function resolveNotation(notation: Notation, { convention, hasEvidence }: NotationChoice): Notation {
  if (notation.of === 'date') return { ...notation, order: DATE_ORDERS.find((order) => order === convention) };
  // With nothing to go by, `1,234` is refused, as PostgreSQL would do for any type but money.
  const hasGroups = hasEvidence || convention === ',' || notation.moneyPoint !== undefined;
  return { ...notation, decimalChar: convention, groupChar: hasGroups ? (convention === ',' ? '.' : ',') : undefined };
}

/** Only PostgreSQL parses arrays and ranges, so it is told the order and the time zone of their dates. */
async function applyStatedOptions(connection: Connection, { input }: Load): Promise<void> {
  const { locale, timeZone, dateOrder = locale && dateOrderOf(locale) } = input.plan.stated ?? {};
  if (dateOrder) await connection.query(`select set_config('DateStyle', $1, false)`, [dateOrder]);
  if (timeZone) await connection.query(`select set_config('TimeZone', $1, false)`, [timeZone]);
}

/** Inference warns that ambiguous columns stay text, which is true only of a table that the load creates. */
function dropInferenceWarnings(load: Load): void {
  const { plan } = load.input;
  const warnings = plan.warnings.filter((warning) => !plan.layout.inferred?.warnings.includes(warning));
  load.input = { ...load.input, plan: { ...plan, warnings } };
}
