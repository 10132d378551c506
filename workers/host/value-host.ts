import { MiB } from '../../src/base/units.js';
import { quoted } from '../../src/failures/failure.js';
import { BadValue } from '../../src/plan/values/value.js';
import { BAD_VALUE, BadRecordCause, ValueAt, ValueKind } from '../kernel/codes.js';
import type { Range } from '../memory/heap.js';
import type { Address, Kernel } from '../memory/kernel-instance.js';
import type { RecordError } from './bad-records.js';
import { cellConverter, OVERGROWN } from './cell-converter.js';
import type { CellConverter, Conversions } from './conversions.js';

/** A plan's `Conversions`, as JSON in the heap. The id is never used again. */
export interface StoredConversions extends Range {
  id: number;
  /** How much longer than its cells the texts that are made for one record may be. */
  maxGrowth: number;
}

const MAX_REPORTED_CHARACTERS = 1024;

/** The cache size: more plans than a thread usually works on at a time. */
const MAX_CACHED_PLANS = 16;

/** The kernel asks for seven times a text's size, which must not overflow. No heap would hold it anyway. */
const MAX_TEXT_BYTES = 300 * MiB;

const hosts = new Map<number, ValueHost>();

/** One thread's side of one plan's conversions. It is made only once the kernel first asks for it. */
export class ValueHost {
  readonly plan: Conversions;
  readonly #kernel: Kernel;
  readonly #converters: CellConverter[] = [];
  #lastBadValue: { text: string | null; reason: string } = { text: null, reason: '' };
  readonly #maxGrowth: number;
  /** The record that is being converted, and how much it has grown. */
  #record: Address = 0;
  #growth = 0;

  static of(kernel: Kernel, { id, start, end, maxGrowth }: StoredConversions): ValueHost {
    let host = hosts.get(id);
    if (host) return host;
    host = new ValueHost(kernel, JSON.parse(kernel.bytes.toString('utf8', start, end)), maxGrowth);
    const [oldest = 0] = hosts.keys();
    if (hosts.size === MAX_CACHED_PLANS) hosts.delete(oldest);
    hosts.set(id, host);
    return host;
  }

  private constructor(kernel: Kernel, plan: Conversions, maxGrowth: number) {
    this.#kernel = kernel;
    this.plan = plan;
    this.#maxGrowth = maxGrowth;
  }

  /** A record that stopped one task begins the next, and must not count twice. */
  beginTask(): this {
    this.#record = this.#growth = 0;
    return this;
  }

  /** The name of the column, if its error was that the record grew past the limit. */
  overgrownColumn(index: number): string | undefined {
    return this.#growth > this.#maxGrowth ? this.#nameOf(index) : undefined;
  }

  #nameOf(index: number): string {
    return this.plan.columns[index]?.name ?? 'extra';
  }

  /** Returns whether the record is still within the limit. */
  #grow(bytes: number): boolean {
    const record = this.#kernel.exports.position.value;
    this.#growth = (record === this.#record ? this.#growth : 0) + bytes;
    this.#record = record;
    return this.#growth <= this.#maxGrowth;
  }

  /** As workers/kernel/host.ts describes it. */
  convertCell(
    rule: number,
    kind: ValueKind,
    start: Address,
    end: Address,
    value: Address,
    textEnd: Address,
    maxBytes: number,
  ): number {
    const { bytes, words } = this.#kernel;
    const written = kind === ValueKind.Null ? null : bytes.toString('utf8', start, end);
    const text = written && kind === ValueKind.DoubledText ? written.replaceAll('""', '"') : written;
    this.#converters[rule] ??= cellConverter(
      this.plan.conversions[rule] ?? { type: 'string' },
      this.plan.output,
      this.#maxGrowth,
    );
    const converted = this.#converters[rule](text, kind === ValueKind.Token);
    if (converted instanceof BadValue) {
      if (converted === OVERGROWN) this.#grow(Infinity);
      this.#lastBadValue = { text, reason: converted.reason };
      return BAD_VALUE;
    }

    words[(value + ValueAt.Kind) / 4] = converted.kind;
    if (converted.kind === ValueKind.Integer) {
      bytes.writeBigUInt64LE(BigInt.asUintN(64, converted.integer), value + ValueAt.Bits);
    } else if (converted.kind === ValueKind.Float) {
      bytes.writeDoubleLE(converted.float, value + ValueAt.Bits);
    } else if (converted.kind !== ValueKind.Null) {
      const length = Buffer.byteLength(converted.text);
      const growth = length > MAX_TEXT_BYTES ? Infinity : length - (end - start);
      if (growth > 0 && !this.#grow(growth)) return BAD_VALUE;
      if (length > maxBytes) return length;
      bytes.write(converted.text, textEnd - length);
      words[(value + ValueAt.Start) / 4] = textEnd - length;
      words[(value + ValueAt.End) / 4] = textEnd;
    }
    return 0;
  }

  describe(cause: BadRecordCause.BadValue | BadRecordCause.NeedsQuotes, index: number): Omit<RecordError, 'raw'> {
    const column = this.#nameOf(index);
    const place = `Column ${quoted(column)}:`;
    if (cause === BadRecordCause.NeedsQuotes) {
      const message = `${place} the value needs quotes, and outQuoting is none. Pass outEscape=backslash, outReplace or outQuoting=needed.`;
      return { code: 'bad_value', message, column };
    }
    const { text, reason } = this.#lastBadValue;
    const message = `${place} ${text === null ? 'the value' : quoted(text)} ${reason}`;
    return { code: 'bad_value', message, column, value: text?.slice(0, MAX_REPORTED_CHARACTERS) ?? null };
  }
}
