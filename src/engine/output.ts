// What stands around the records in each format.

import type { RowmarkError } from '../schema/failure.js';
import { describeDialect, type Warning } from '../schema/layout.js';
import type { Options } from '../schema/options.js';
import type { Column, Plan } from '../schema/plan.js';
import type { Parse } from './parse.js';

export interface Meta {
  dialect: Options;
  columns: Omit<Column, 'field'>[];
  sourceColumns: string[];
  warnings: Warning[];
}

export function metaOf({ layout, columns }: Plan): Meta {
  return {
    dialect: describeDialect(layout.dialect),
    columns: columns.map(({ name, label, type }) => ({ name, label, type })),
    sourceColumns: layout.sourceColumns,
    warnings: layout.warnings,
  };
}

/** A parse as the bytes that its user gets. */
export interface Rendering {
  contentType: string;
  /** Warnings that the format has no place for. */
  unsaidWarnings: Warning[];
  /** Each is valid until the next is asked for. */
  parts: AsyncGenerator<Uint8Array, void>;
  /** What to send last if `parts` fails, where the format has a way to say so. */
  fatal(failure: RowmarkError): Uint8Array | undefined;
}

function jsonLine(value: unknown): Buffer {
  return Buffer.from(`${JSON.stringify(value)}\n`);
}

export function render(parse: Parse): Rendering {
  const { plan, tally } = parse;
  const { bare } = plan.output;

  async function* parts(): AsyncGenerator<Uint8Array, void> {
    if (!bare) yield jsonLine({ meta: metaOf(plan) });
    for await (const piece of parse.pieces()) if (piece.length > 0) yield piece;
    if (!bare) yield jsonLine({ summary: tally.summarize(plan.layout.dialect) });
  }

  return {
    contentType: 'application/x-ndjson',
    unsaidWarnings: bare ? plan.layout.warnings : [],
    parts: parts(),
    fatal: ({ code, message }) =>
      bare ? undefined : jsonLine({ fatal: { code, message, next: tally.next.offset, nextLine: tally.next.line } }),
  };
}
