import { isAscii, isUtf8 } from 'node:buffer';
import type { Position } from '../../src/plan/layout.js';
import { encoderOf } from '../../src/plan/options/encodings.js';
import { type BadRecord, describeBadRecord, type Expectations, rawText } from '../host/bad-records.js';
import type { Conversions } from '../host/conversions.js';
import { type MidTableCounts, MidTableJudge } from '../host/mid-table/judge.js';
import type { Occurrences } from '../host/occurrences.js';
import { type StoredConversions, ValueHost } from '../host/value-host.js';
import { BadRecordCause, Repair, type Stop } from '../kernel/codes.js';
import type { Range } from '../memory/heap.js';
import type { Address, Kernel } from '../memory/kernel-instance.js';
import { WORKER_FORMATS } from '../output/formats.js';
import type { TaskMemory } from './task-memory.js';
import { TABLE_BYTES, writeSingleByteTable } from './transcode.js';

/** Whole records in the heap, and their position in the user's file. */
export interface Records {
  start: Address;
  end: Address;
  offset: number;
  endOffset: number;
  line: number;
  /** For transcoded text, the source offset after each line end, as doubles. Otherwise 0. */
  lineOffsets: Address;
  /** Records from here on are the footer. */
  footerStart: Address;
}

export interface ParseTask extends Records, Expectations, TaskMemory {
  plan: Address;
  conversions?: StoredConversions;
  knownTable?: Range;
  /** If given, gets the text of each record within the table that is not a row. */
  notRows?: Range[];
  repair: Repair;
  /** The maximum number of rows and bad records to parse. */
  limit: number;
  /** How many bad records are allowed before the parse stops. */
  maxErrors: number;
  /** What follows a bad record in the output, if they are written there. */
  errorEnd?: string;
  collectsErrors?: boolean;
  asValues?: boolean;
}

export interface ParseResult {
  stop: Stop;
  /** The first record that was not consumed: in the heap, and in the file. */
  rest: Address;
  next: Position;
  outStart: Address;
  outEnd: Address;
  rows: number;
  errors: number;
  skipped: number;
  blankRows: Occurrences;
  repairs: Occurrences;
  midTable?: MidTableCounts;
  formulas: number;
  collected?: BadRecord[];
  /** With `Stop.OutputFull`, the output room that the next record needs. */
  roomNeeded: number;
  /** With `Stop.BadRecord`, the one past `maxErrors`. */
  refused?: BadRecord;
  /** With `Stop.BadRecord`, in place of that: the column at which the next record grew past the limit. */
  overgrownColumn?: string;
}

const NO_LIMIT = 0x7fffffff;

/** Idempotent: it writes only its own workspace and output, so it can be retried if a worker dies. */
export function parse(kernel: Kernel, task: ParseTask): ParseResult {
  const { exports, bytes } = kernel;
  let errors = 0;
  let refused: BadRecord | undefined;
  let overgrownColumn: string | undefined;
  const collected: BadRecord[] | undefined = task.collectsErrors ? [] : undefined;
  let host: ValueHost | undefined;
  const values = (): ValueHost => {
    if (!task.conversions) throw new Error('An untyped plan has no values to convert.');
    host ??= ValueHost.of(kernel, task.conversions).beginTask();
    return host;
  };
  let judge: MidTableJudge | undefined;
  kernel.host = {
    judgeRecord(...record) {
      if (!task.knownTable) throw new Error('A plan without midTable has no records to judge.');
      judge ??= new MidTableJudge(kernel, task.knownTable, task.notRows);
      return judge.judgeRecord(...record);
    },
    convertCell: (...cell) => values().convertCell(...cell),
    badRecord(cause, field, text, textEnd, start, end, line, out) {
      overgrownColumn = host?.overgrownColumn(field);
      if (overgrownColumn !== undefined) return 0;
      const isRefused = ++errors > task.maxErrors;
      if (!isRefused && !task.errorEnd && !collected) return out;
      const isOfValue = cause === BadRecordCause.BadValue || cause === BadRecordCause.NeedsQuotes;
      const details = isOfValue ? values().describe(cause, field) : describeBadRecord(cause, field, task);
      const raw = rawText(bytes.subarray(text, textEnd), task.repair === Repair.Windows1252);
      const record = { start, end, line, error: { ...details, raw } };
      if (isRefused) {
        refused = record;
        return 0;
      }
      collected?.push(record);
      return task.errorEnd ? out + bytes.write(JSON.stringify(record) + task.errorEnd, out) : out;
    },
  };

  const isValid = isUtf8(bytes.subarray(task.start, task.end));
  const table = task.workspace;
  if (!isValid && task.repair === Repair.Windows1252) writeSingleByteTable(kernel, 'windows-1252', table);
  exports.openChunk(
    task.plan,
    task.start,
    task.end,
    task.offset,
    task.endOffset,
    task.line,
    task.lineOffsets,
    task.footerStart,
    isValid,
    table,
  );
  // A default or a date pattern can bring in characters that the file does not have.
  const isAllAscii = (range?: Range): boolean => !range || isAscii(bytes.subarray(range.start, range.end));
  if (task.asValues) exports.openValues(isAllAscii(task) && isAllAscii(task.conversions));
  exports.openSlots(task.slots, task.outStart);
  const stop = exports.parseChunk(table + TABLE_BYTES, task.outStart, task.outEnd, Math.min(task.limit, NO_LIMIT));
  const emitted = { start: task.outStart, end: exports.out.value };
  const output = task.finished ? finish(kernel, values().plan, task, emitted) : emitted;
  return {
    stop,
    rest: exports.position.value,
    next: { offset: Number(exports.offset.value), line: Number(exports.line.value) },
    outStart: output.start,
    outEnd: output.end,
    rows: exports.rows.value,
    errors: exports.errors.value,
    skipped: exports.skipped.value,
    blankRows: { count: exports.blankRows.value, start: Number(exports.firstBlankRow.value) },
    repairs: { count: exports.repairs.value, start: Number(exports.firstRepair.value) },
    midTable: judge?.countsBefore(Number(exports.offset.value)),
    formulas: exports.formulas.value,
    collected,
    roomNeeded: exports.roomNeeded.value >>> 0,
    refused,
    overgrownColumn,
  };
}

/** The second step: from staged rows to Arrow, or from UTF-8 to the encoding that was asked for. */
function finish(kernel: Kernel, plan: Conversions, task: ParseTask, { start, end }: Range): Range {
  const { format, writing } = plan.output;
  const { batch } = WORKER_FORMATS[format];
  if (batch) return batch.write(kernel, plan, task.slots, kernel.exports.rows.value, task.finished);
  if (!writing) throw new Error(`format=${format} has no second step.`);
  const encoded = encoderOf(writing.encoding)(kernel.bytes.toString('utf8', start, end));
  if (!encoded) throw new Error(`A value that ${writing.encoding} lacks has passed the converters.`);
  return { start: task.finished, end: kernel.write(encoded, task.finished) };
}
