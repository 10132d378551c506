// Reads a file for what its values show about their notation: `25/04/2022` has its day first, and `12,50` a decimal
// comma. The workers write one digit per cell, with a bit for each convention that fits it. This counts the bits.

import type { Column } from '../../plan/columns.js';
import { resolveOutput } from '../../plan/output.js';
import { GUARDED } from '../../plan/values/guarded-text.js';
import type { Notation } from '../../plan/values/notation.js';
import { DATE_ORDERS } from '../../plan/values/notation-dates.js';
import { DECIMAL_CHARS } from '../../plan/values/notation-numbers.js';
import { parseFrom } from '../input.js';
import type { Load } from '../load.js';

/** A convention wins once it fits this many more values than any other, so a few typos cannot decide. */
const DECISIVE_LEAD = 100;

const [LF, COMMA, ZERO] = [0x0a, 0x2c, 0x30];

/** What one column's values show. A convention is a date order or a decimal separator. */
export class Evidence {
  /** Whether any value depends on the convention. */
  dependsOnNotation = false;
  /** Later values are not counted, so the result never depends on where a scan stopped. */
  isSettled = false;
  readonly #conventions: string[];
  /** How many values each convention fits. */
  readonly #fits: [number, number, number] = [0, 0, 0];

  constructor({ of }: Notation) {
    this.#conventions = of === 'date' ? DATE_ORDERS : DECIMAL_CHARS;
  }

  add(bits: number): void {
    if (this.isSettled) return;
    const fits = this.#fits;
    fits[0] += bits & 1;
    fits[1] += (bits >> 1) & 1;
    fits[2] += bits >> 2;
    const [first, second, third] = fits;
    const most = Math.max(first, second, third);
    const runnerUp = first + second + third - most - Math.min(first, second, third);
    // Numbers that can only have a decimal point are loaded without a scan, so if one comes first, it decides.
    const pointCameFirst = this.#conventions === DECIMAL_CHARS && first > second;
    this.dependsOnNotation = true;
    this.isSettled = pointCameFirst || most - runnerUp >= DECISIVE_LEAD;
  }

  /** The conventions that fit the most values. */
  get best(): string[] {
    const most = Math.max(...this.#fits);
    return this.#conventions.filter((_, index) => this.#fits[index] === most);
  }

  hasValueFitting(convention: string): boolean {
    return (this.#fits[this.#conventions.indexOf(convention)] ?? 0) > 0;
  }
}

export interface ScanRange {
  /** The scan reads at least to this offset, and then until each column that depends on its notation is settled. */
  atLeast: number;
  /** It never reads past here. */
  atMost?: number;
}

/** Scans the file, and returns the evidence of each column that has a notation, by the column's index. */
export async function collectEvidence(
  { input, signal }: Load,
  columns: Column[],
  { atLeast, atMost = Infinity }: ScanRange,
): Promise<Map<number, Evidence>> {
  const found = new Map<number, Evidence>();
  const scanned = columns.flatMap((column, index): Column[] => {
    const { type, format, notation, missingValues, default: fallback } = column.rule ?? {};
    if (!notation || type !== 'string') return [];
    found.set(index, new Evidence(notation));
    return [
      {
        ...column,
        rule: {
          type,
          ...(format === GUARDED && { format }),
          missingValues,
          default: fallback,
          notation: { ...notation, collectsEvidence: true },
        },
      },
    ];
  });
  if (scanned.length === 0) return found;

  const { plan } = input;
  const start = plan.layout.dataStart;
  const parse = await parseFrom(input, start, {
    ...plan,
    columns: scanned,
    keepsSurplus: false,
    window: { from: start.offset, to: atMost, limit: Infinity },
    output: resolveOutput({ format: 'csv', onError: 'skip' }),
  });
  try {
    const all = [...found.values()];
    for await (const piece of parse.pieces()) {
      signal?.throwIfAborted();
      count(piece, all);
      const hasEnough =
        parse.rowCounts.next.offset >= atLeast && all.every((each) => each.isSettled || !each.dependsOnNotation);
      if (hasEnough || all.every(({ isSettled }) => isSettled)) break;
    }
    return found;
  } finally {
    await parse.close();
  }
}

function count(rows: Buffer, evidence: Evidence[]): void {
  for (let at = 0, column = 0; at < rows.length; at++) {
    const byte = rows[at] ?? LF;
    if (byte === LF) column = 0;
    else if (byte === COMMA) column++;
    else evidence[column]?.add(byte - ZERO);
  }
}
