import type {
  BadRecordCause,
  Bits,
  DatePartOrder,
  FastPathKind,
  Nulls,
  Quoting,
  RecordStatus,
  Repair,
  RowFormat,
  Stop,
  TemporalType,
  ValueKind,
  Verdict,
} from '../kernel/codes.js';
import type { Halt, Pass } from '../kernel/xlsx/codes.js';
import type { ParquetExports } from './parquet-exports.js';

/** A place in the memory that all threads share. */
export type Address = number;

/** What workers/kernel/index.ts exports. The kernel's own files say what each does. */
export interface KernelExports extends ParquetExports {
  defineGrammar(
    grammar: Address,
    delimiter: Address,
    quote: number,
    comment: Address,
    backslashEscapes: boolean,
    dumpEscapes: boolean,
    padded: boolean,
    trim: boolean,
    leadingDelimiter: boolean,
    trailingDelimiter: boolean,
    tabsAfterQuotes: boolean,
    quotedLines: boolean,
    skipsBom: boolean,
    linePadding: number,
    widths: Address,
    widthCount: number,
    columnGap: number,
    maxRecordBytes: number,
  ): void;
  defineRecords(
    plan: Address,
    grammar: Address,
    fieldCount: number,
    maxFields: number,
    namedFields: number,
    allowsRagged: boolean,
    keepsBlankRows: boolean,
    repair: Repair,
    nulls: Nulls,
    nullValues: Address,
    screen: Address,
  ): void;
  defineScreen(
    screen: Address,
    isOn: boolean,
    starts: Address,
    names: Address,
    totalStems: Address,
    placeholders: Address,
    valueProbe: number,
    gapProbe: number,
  ): void;
  defineOutput(
    plan: Address,
    format: RowFormat,
    bare: boolean,
    isTyped: boolean,
    writer: Address,
    elementBytes: number,
    columns: Address,
    columnCount: number,
    extraPrefix: Address,
    extraSuffix: Address,
    rowSuffix: Address,
    rowOverhead: number,
  ): void;
  defineColumn(plan: Address, index: number, field: number, prefix: Address, rule: Address): void;
  defineRule(
    rule: Address,
    id: number,
    fastPath: FastPathKind,
    bits: Bits,
    nullNeedsHost: boolean,
    missingValues: Address,
    least: number,
    most: number,
    decimalByte: number,
    keepsExponents: boolean,
    refusesUnsafe: boolean,
    accepted: Address,
    falseValues: Address,
    hostBytes: Address,
  ): void;
  defineAmount(rule: Address, groupByte: number, isBare: boolean, affixes: Address): void;
  defineNotation(
    rule: Address,
    order: DatePartOrder,
    decimalByte: number,
    groupByte: number,
    collectsEvidence: boolean,
  ): void;
  defineTemporal(
    rule: Address,
    temporalType: TemporalType,
    steps: Address,
    minDigits: number,
    countsPerSecond: number,
    countZero: number,
    nanosPerUnit: number,
    firstYear: number,
    zonePeriods: Address,
    zonePeriodCount: number,
  ): void;
  defineWriter(
    writer: Address,
    delimiter: Address,
    quote: number,
    backslashEscapes: boolean,
    quoting: Quoting,
    nullText: Address,
    lineEnd: Address,
    escapesFormulas: boolean,
  ): void;

  split(
    grammar: Address,
    start: Address,
    stopAt: Address,
    passStop: boolean,
    end: Address,
    isFinal: boolean,
  ): RecordStatus;
  splitEnd: Variable;
  splitLineEnds: Variable;

  workspaceBytes(maxFields: number): number;
  openChunk(
    plan: Address,
    start: Address,
    end: Address,
    startOffset: number,
    endOffset: number,
    firstLine: number,
    lineOffsets: Address,
    footerStart: Address,
    isValidUtf8: boolean,
    windows1252: Address,
  ): void;
  openSlots(start: Address, end: Address): void;
  openValues(isAscii: boolean): void;
  parseChunk(workspace: Address, outStart: Address, outEnd: Address, limit: number): Stop;
  position: Variable;
  offset: Variable<bigint>;
  line: Variable<bigint>;
  out: Variable;
  rows: Variable;
  errors: Variable;
  skipped: Variable;
  blankRows: Variable;
  firstBlankRow: Variable<bigint>;
  repairs: Variable;
  firstRepair: Variable<bigint>;
  formulas: Variable;
  roomNeeded: Variable;

  writeCsvText(writer: Address, row: Address, start: Address, end: Address, out: Address): Address;
  formulasIn(row: Address): number;
  stagedRowBytes(columnCount: number): number;
  gatherBits(from: Address, stride: number, rows: number, out: Address): number;
  gatherNumbers(slot: Address, stride: number, rows: number, out: Address, elementBytes: number): Address;
  gatherTexts(slot: Address, stride: number, rows: number, offsets: Address, texts: Address): Address;

  countRun(grammar: Address, start: Address, end: Address, isFinal: boolean, width: number): number;
  listRegularRun(
    grammar: Address,
    start: Address,
    end: Address,
    width: number,
    ends: Address,
    maxCount: number,
  ): number;
  lastRunEnd(): Address;
  listCells(
    grammar: Address,
    start: Address,
    end: Address,
    isFinal: boolean,
    records: number,
    fieldCount: number,
    repair: Repair,
    nullValues: Address,
    spans: Address,
    columns: Address,
    width: number,
    out: Address,
    outEnd: Address,
  ): void;
  dropCells(first: Address, words: Address): Address;
  skipAcceptedCells(rule: Address, cell: Address, stop: Address, value: Address): Address;
  readRecord(
    grammar: Address,
    start: Address,
    end: Address,
    isFinal: boolean,
    spans: Address,
    maxSpans: number,
  ): RecordStatus;
  lastRecordEnd(): Address;
  lastRecordTextEnd(): Address;
  lastRecordLineEnds(): number;
  lastRecordFieldCount(): number;
  cutAtWidths(grammar: Address, start: Address, end: Address, repair: Repair, spans: Address): number;
  rewriteFields(
    grammar: Address,
    spans: Address,
    count: number,
    repair: Repair,
    windows1252: Address,
    cells: Address,
    out: Address,
  ): void;
  isUtf8(start: Address, end: Address): number;

  decodeSingleByte(start: Address, end: Address, out: Address, table: Address): Address;
  decodeUtf16(start: Address, end: Address, out: Address): Address;
  swapBytePairs(start: Address, end: Address, out: Address): void;
  listLineEnds(start: Address, end: Address, out: Address): Address;
  listUtf16LineEnds(start: Address, end: Address, out: Address): Address;

  openWorkbook(strings: Address, stringCount: number, styles: Address, styleCount: number, date1904: boolean): void;
  indexStrings(start: Address, end: Address, index: Address): Address;
  scanPart(
    pass: Pass,
    progress: Address,
    start: Address,
    end: Address,
    out: Address,
    outEnd: Address,
    scratch: Address,
  ): Halt;
  partPosition: Variable;
  partOut: Variable;
}

interface Variable<Value = number> {
  readonly value: Value;
}

/** What workers/kernel/host.ts imports. */
export interface KernelHost {
  badRecord(
    cause: BadRecordCause,
    field: number,
    text: Address,
    textEnd: Address,
    start: number,
    end: number,
    line: number,
    out: Address,
  ): Address;
  judgeRecord(
    cells: Address,
    count: number,
    width: number,
    cellQuote: number,
    text: Address,
    textEnd: Address,
    start: number,
  ): Verdict;
  convertCell(
    rule: number,
    kind: ValueKind,
    start: Address,
    end: Address,
    value: Address,
    textEnd: Address,
    maxBytes: number,
  ): number;
}
