// Reads a file for what its values show about their notation: `25/04/2022` has its day first, and `12,50` a decimal
// comma. The workers write a digit for each cell, with a bit for each reading that fits it, and those are counted here.

import type { Column } from '../../plan/columns.js';
import { resolveOutput } from '../../plan/output.js';
import type { Notation } from '../../plan/values/notation.js';
import { DATE_ORDERS } from '../../plan/values/notation-dates.js';
import { DECIMAL_CHARS } from '../../plan/values/notation-numbers.js';
import type { Load } from '../load.js';

/** A reading that fits this many more values than any other is settled. A few slips cannot outvote a column. */
const DECISIVE_LEAD = 100;

const [LF, COMMA, ZERO] = [0x0a, 0x2c, 0x30];

/** What one column's values show. A reading is a date order or a decimal separator. */
export class Evidence {
  /** Whether any value depends on the reading. */
  matters = false;
  /** Later values are not counted, so the result never depends on where a survey stopped. */
  isSettled = false;
  readonly #readings: string[];
  /** How many values each reading fits. */
  readonly #fits: [number, number, number] = [0, 0, 0];

  constructor({ of }: Notation) {
    this.#readings = of === 'date' ? DATE_ORDERS : DECIMAL_CHARS;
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
    // Numbers that can only have a decimal point are loaded with no survey, so if one comes first it must stand.
    const pointCameFirst = this.#readings === DECIMAL_CHARS && first > second;
    this.matters = true;
    this.isSettled = pointCameFirst || most - runnerUp >= DECISIVE_LEAD;
  }

  /** The readings that fit the most values. */
  get best(): string[] {
    const most = Math.max(...this.#fits);
    return this.#readings.filter((_, index) => this.#fits[index] === most);
  }

  hasRead(reading: string): boolean {
    return (this.#fits[this.#readings.indexOf(reading)] ?? 0) > 0;
  }
}

export interface Extent {
  /** It reads at least to here, and then until each column that matters is settled. */
  atLeast: number;
  /** It never reads past here. */
  atMost?: number;
}

/** Gives the evidence of each column that has a notation, by the column's index. */
export async function survey(
  { input, signal }: Load,
  columns: Column[],
  { atLeast, atMost = Infinity }: Extent,
): Promise<Map<number, Evidence>> {
  const found = new Map<number, Evidence>();
  const surveyed = columns.flatMap((column, index): Column[] => {
    const { type, notation, missingValues, default: fallback } = column.rule ?? {};
    if (!notation || type !== 'string') return [];
    found.set(index, new Evidence(notation));
    return [
      {
        ...column,
        rule: { type, missingValues, default: fallback, notation: { ...notation, collectsEvidence: true } },
      },
    ];
  });
  if (surveyed.length === 0) return found;

  const { engine, plan, limits, size } = input;
  const start = plan.layout.dataStart;
  const parse = await engine.resume(
    { source: input.read(start.offset, size), start, endsFile: true, limits },
    {
      ...plan,
      columns: surveyed,
      keepsSurplus: false,
      window: { from: start.offset, to: atMost, limit: Infinity },
      output: resolveOutput({ format: 'csv', onError: 'skip' }),
    },
  );
  try {
    const all = [...found.values()];
    for await (const piece of parse.pieces()) {
      signal?.throwIfAborted();
      count(piece, all);
      const hasEnough = parse.rowCounts.next.offset >= atLeast && all.every((each) => each.isSettled || !each.matters);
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
