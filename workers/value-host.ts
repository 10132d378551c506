import { quoted } from '../src/schema/failure.js';
import { Misfit } from '../src/schema/values/value.js';
import type { RecordError } from './bad-records.js';
import { type CellConverter, cellConverter } from './cell-converter.js';
import type { Conversions } from './conversions.js';
import type { Range } from './heap.js';
import { Fault, Kind, MISFIT, ValueAt } from './kernel/codes.js';
import type { Address, Kernel } from './kernel.js';

/** A plan's `Conversions`, as JSON in the heap. The id is never used again. */
export interface StoredConversions extends Range {
  id: number;
}

const MAX_REPORTED_CHARACTERS = 1024;

/** More than one thread works on in a short time, as a rule. */
const MAX_CACHED_PLANS = 16;

const hosts = new Map<number, ValueHost>();

/** One thread's side of one plan's conversions. It is made only once the kernel first asks for it. */
export class ValueHost {
  readonly plan: Conversions;
  readonly #kernel: Kernel;
  readonly #converters: CellConverter[] = [];
  #lastMisfit: { text: string | null; reason: string } = { text: null, reason: '' };

  static of(kernel: Kernel, { id, start, end }: StoredConversions): ValueHost {
    let host = hosts.get(id);
    if (host) return host;
    host = new ValueHost(kernel, JSON.parse(kernel.bytes.toString('utf8', start, end)));
    const [oldest = 0] = hosts.keys();
    if (hosts.size === MAX_CACHED_PLANS) hosts.delete(oldest);
    hosts.set(id, host);
    return host;
  }

  private constructor(kernel: Kernel, plan: Conversions) {
    this.#kernel = kernel;
    this.plan = plan;
  }

  /** As workers/kernel/host.ts describes it. */
  convertCell(
    rule: number,
    kind: Kind,
    start: Address,
    end: Address,
    value: Address,
    textEnd: Address,
    maxBytes: number,
  ): number {
    const { bytes, words } = this.#kernel;
    const written = kind === Kind.Null ? null : bytes.toString('utf8', start, end);
    const text = written && kind === Kind.DoubledText ? written.replaceAll('""', '"') : written;
    this.#converters[rule] ??= cellConverter(this.plan.conversions[rule] ?? { type: 'string' }, this.plan.output);
    const converted = this.#converters[rule](text, kind === Kind.Token);
    if (converted instanceof Misfit) {
      this.#lastMisfit = { text, reason: converted.reason };
      return MISFIT;
    }

    words[(value + ValueAt.Kind) / 4] = converted.kind;
    if (converted.kind === Kind.Integer) {
      bytes.writeBigUInt64LE(BigInt.asUintN(64, converted.integer), value + ValueAt.Bits);
    } else if (converted.kind === Kind.Float) {
      bytes.writeDoubleLE(converted.float, value + ValueAt.Bits);
    } else if (converted.kind !== Kind.Null) {
      const length = Buffer.byteLength(converted.text);
      if (length > maxBytes) return length;
      bytes.write(converted.text, textEnd - length);
      words[(value + ValueAt.Start) / 4] = textEnd - length;
      words[(value + ValueAt.End) / 4] = textEnd;
    }
    return 0;
  }

  describe(fault: Fault.BadValue | Fault.NeedsQuotes, index: number): Omit<RecordError, 'raw'> {
    const column = this.plan.columns[index]?.name ?? 'extra';
    const place = `Column ${quoted(column)}:`;
    if (fault === Fault.NeedsQuotes) {
      const message = `${place} the value needs quotes, and outQuoting is none. Pass outEscape=backslash, outReplace or outQuoting=needed.`;
      return { code: 'bad_value', message, column };
    }
    const { text, reason } = this.#lastMisfit;
    const message = `${place} ${text === null ? 'the value' : quoted(text)} ${reason}`;
    return { code: 'bad_value', message, column, value: text?.slice(0, MAX_REPORTED_CHARACTERS) ?? null };
  }
}
