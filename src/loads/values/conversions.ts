// Settles how a load converts its values, and holds it to that across crashes and changes to its file.
//
// A column stays open until a value turns up that depends on a date order or on separators. Only then is the file
// surveyed past its first chunk, so ISO dates and plain numbers are read once.

import { listed, quoted, RowmarkError } from '../../failures/failure.js';
import type { Column } from '../../plan/columns.js';
import { dateOrderOf } from '../../plan/values/common-dates.js';
import type { Notation } from '../../plan/values/notation.js';
import { DATE_ORDERS, OTHER_ORDER } from '../../plan/values/notation-dates.js';
import { OTHER_SEPARATOR } from '../../plan/values/notation-numbers.js';
import { NEEDS_NOTATION } from '../../plan/values/value.js';
import type { Entry } from '../bookkeeping/bookkeeping.js';
import type { Load, LoadInput } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { type ColumnTypes, readColumnTypes } from '../table/column-types.js';
import type { Destination } from '../table/table.js';
import type { Batch } from '../write/batches.js';
import { conflictIn, describeReading, doubtAbout, judge, readingOf, type Verdict } from './choose-notation.js';
import { columnsFor } from './column-rules.js';
import { survey } from './evidence.js';

/** As it is stored: for each column, the date order or the decimal separator that it is read by, if it has one yet. */
type Readings = (string | null)[];

export class Conversions {
  readonly #load: Load;
  readonly #target: ColumnTypes;
  /** As the options leave them. */
  readonly #stated: Column[];
  /** The same array as in the load's details, so each commit stores the readings of its rows. */
  readonly #readings: Readings;
  #columns: Column[];

  /** Gives `entry` its conversions, or checks those that it has against the file as it is. */
  static async settle(connection: Connection, load: Load, table: Destination, entry: Entry): Promise<Conversions> {
    const conversions = new Conversions(load, await readColumnTypes(connection, table));
    const earlier = entry.rows > 0 ? (entry.details.conversions as Readings | undefined) : [];
    const unconverted = earlier ? [] : await conversions.#findUnconverted(entry);
    if (unconverted.length > 0) return conversions.#goOnUnconverted(unconverted);

    if (conversions.#target.types.includes('dates')) await applyStatedOrder(connection, load);
    if (!load.spec.create) dropInferenceDoubts(load);
    await conversions.#takeUp(earlier ?? [], entry);
    entry.details.conversions = conversions.#readings;
    return conversions;
  }

  private constructor(load: Load, target: ColumnTypes) {
    this.#load = load;
    this.#target = target;
    this.#stated = columnsFor(load.input.plan, target);
    this.#columns = [...this.#stated];
    this.#readings = this.#stated.map(({ rule }) => readingOf(rule?.notation) ?? null);
  }

  /** The file, with a plan that converts its values. */
  get input(): LoadInput {
    const { input } = this.#load;
    return { ...input, plan: { ...input.plan, columns: this.#columns } };
  }

  /** Says whether a batch can be written. If not, it had a value of an open column, and is to be read again. */
  async accept({ badRecords }: Batch): Promise<boolean> {
    if (badRecords.some(({ error }) => error.message.endsWith(NEEDS_NOTATION.reason))) {
      // The whole file, so that it is surveyed at most twice however many columns are open.
      const verdicts = await this.#judge(Infinity);
      if (this.#adopt(verdicts) === 0) throw new Error('The survey has missed a value that needs it.');
      return false;
    }
    const contrary = badRecords.filter(({ error }) =>
      [OTHER_ORDER, OTHER_SEPARATOR].some((end) => error.message.endsWith(end)),
    );
    const names = new Set(contrary.map(({ error }) => error.column));
    for (const [index, { name, rule }] of this.#stated.entries()) {
      const reading = this.#readings[index];
      if (reading && names.has(name) && !readingOf(rule?.notation)) this.#load.warnings.add(conflictIn(name, reading));
    }
    return true;
  }

  async #judge(atLeast: number): Promise<Map<number, Verdict>> {
    const open = this.#stated.map((column) =>
      readingOf(column.rule?.notation) ? { ...column, rule: undefined } : column,
    );
    const found = await survey(this.#load, open, { atLeast });
    return judge(this.#load.input.plan, open, found, this.#target.dateOrder);
  }

  /** Applies the verdicts on columns that are still open, and says how many those were. */
  #adopt(verdicts: Map<number, Verdict>): number {
    const doubts = new Map<string, string[]>();
    let adopted = 0;
    this.#columns = this.#columns.map((column, index) => {
      const { name, rule } = column;
      const verdict = verdicts.get(index);
      if (!verdict || !rule?.notation || this.#readings[index]) return column;
      adopted++;
      this.#readings[index] = verdict.reading;
      if (verdict.isDoubtful) doubts.set(verdict.reading, [...(doubts.get(verdict.reading) ?? []), name]);
      return { ...column, rule: { ...rule, notation: settled(rule.notation, verdict) } };
    });
    for (const [reading, names] of doubts) this.#load.warnings.add(doubtAbout(names, reading));
    return adopted;
  }

  /** The file may have grown or been corrected, and the options or the server's settings may have changed. */
  async #takeUp(earlier: Readings, entry: Entry): Promise<void> {
    const verdicts = await this.#judge(earlier.some(Boolean) ? entry.bytes : 0);
    const changed = new Map<number, [before: string, now: string]>();
    for (const [index, before] of earlier.entries()) {
      const verdict = verdicts.get(index);
      const now = this.#readings[index] ?? (verdict?.isShown ? verdict.reading : undefined);
      if (!before || before === (now ?? verdict?.reading)) continue;
      if (now) changed.set(index, [before, now]);
      else if (verdict) verdicts.set(index, { reading: before, isShown: false, isDoubtful: false });
    }
    if (changed.size > 0) await this.#refuseToMix(changed, entry);
    this.#adopt(verdicts);
  }

  /** Another reading does no harm if none of the committed values depends on it. */
  async #refuseToMix(changed: Map<number, [string, string]>, { bytes, rows }: Entry): Promise<void> {
    const committed = await survey(this.#load, this.#stated, { atLeast: bytes, atMost: bytes });
    for (const [index, [before, now]] of changed) {
      if (!committed.get(index)?.hasRead(before)) continue;
      const column = this.#stated[index]?.name ?? '';
      const message = `Column ${quoted(column)} was read ${describeReading(before)} in the ${rows} rows loaded so far, but the file or the options now say to read it ${describeReading(now)}. If those rows are wrong, remove them and begin a new load, or pass --restart to the command. If they are right, correct the rest of the file.`;
      throw new RowmarkError('target_refused', message, { column });
    }
  }

  /** For a load that has rows and no conversions: the columns in which those rows would come out otherwise today. */
  async #findUnconverted({ bytes }: Entry): Promise<string[]> {
    const { columns } = this.#load.input.plan;
    const verdicts = await this.#judge(bytes);
    const committed = await survey(this.#load, this.#stated, { atLeast: bytes, atMost: bytes });
    const differing = this.#stated.filter(({ rule }, index) => {
      if (columns[index]?.type !== 'string') return !rule;
      const before = rule?.notation?.of === 'date' ? this.#target.dateOrder : (rule?.notation?.moneyPoint ?? '.');
      const now = this.#readings[index] ?? verdicts.get(index)?.reading;
      return committed.get(index)?.hasRead(before) && now !== before;
    });
    return differing.map(({ name }) => name);
  }

  /** The rest is read as the first rows were, so that the table has one reading. */
  #goOnUnconverted(names: string[]): this {
    this.#columns = this.#load.input.plan.columns;
    const message = `This load was begun by an earlier version, which did not convert values for the table's types, and it goes on the same way. The values of ${listed(names)} are probably wrong. If so, remove the rows and load again, with --restart for the command.`;
    this.#load.warnings.add({ code: 'values_not_converted', message });
    return this;
  }
}

function settled(notation: Notation, { reading, isShown }: Verdict): Notation {
  if (notation.of === 'date') return { of: 'date', order: DATE_ORDERS.find((order) => order === reading) };
  // With nothing to go by, `1,234` is refused, as PostgreSQL would do for any type but money.
  const hasGroups = isShown || reading === ',' || notation.moneyPoint !== undefined;
  return { ...notation, decimalChar: reading, groupChar: hasGroups ? (reading === ',' ? '.' : ',') : undefined };
}

/** PostgreSQL alone takes arrays and ranges apart, so it is told the order of their dates. */
async function applyStatedOrder(connection: Connection, { input }: Load): Promise<void> {
  const { locale, dateOrder = locale && dateOrderOf(locale) } = input.plan.stated ?? {};
  if (dateOrder) await connection.query(`select set_config('DateStyle', $1, false)`, [dateOrder]);
}

/** Inference says that such columns stay text. That holds only for a table which it makes. */
function dropInferenceDoubts(load: Load): void {
  const { plan } = load.input;
  const warnings = plan.warnings.filter((warning) => !plan.layout.inferred?.warnings.includes(warning));
  load.input = { ...load.input, plan: { ...plan, warnings } };
}
