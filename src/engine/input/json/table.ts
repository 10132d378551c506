// Which columns a JSON input has. They must be known before the first row is written.

import { isSliceOverAt, yieldToEventLoop } from '../../../base/time-slices.js';
import { SAMPLE_BYTES } from '../../../detect/detect.js';
import { RowmarkError } from '../../../failures/failure.js';
import { nameColumns } from '../../../plan/names.js';
import { invalidOption, type Options } from '../../../plan/options/options.js';
import type { Limits } from '../../../plan/settings.js';
import { foldName } from '../../../plan/table-schema/schema.js';
import { Byte } from './cursor.js';
import type { StreamMeta } from './framing.js';
import type { Members } from './members.js';
import { failureAt } from './record-reader.js';
import type { RowReader } from './row-reader.js';

export interface Table {
  /** What every row must be. Unset if the sample has none. */
  rowKind?: Members['kind'];
  names: string[];
  /** False for arrays without column names. */
  isNamed: boolean;
  /** Which column each key fills. */
  fields: Map<string, number>;
  /** The same by folded name, for a schema's fields that the sample lacks. */
  awaitedFields: Map<string, number>;
  /** Rows that start before this offset are the header. */
  dataStart: number;
  /** The rows that start before this offset are the sample. */
  sampleEnd: number;
}

const MAX_UNCHOSEN_KEYS = 100;

/** Reads the sample's rows, or with `readsAll` every row. */
export async function findTable(
  rows: RowReader,
  meta: StreamMeta | undefined,
  { column, header, ...options }: Options,
  limits: Limits,
  readsAll = false,
): Promise<Table> {
  const sampleEnd = rows.offset + SAMPLE_BYTES;
  const keys = new Set<string>();
  let first: { kind: Members['kind']; cells: string[]; end: number } | undefined;
  for (let count = 0; !rows.isDone && (readsAll || rows.offset < sampleEnd); count++) {
    if (isSliceOverAt(count)) await yieldToEventLoop();
    const row = rows.next();
    if (!row && !rows.isDone) await rows.readMore();
    if (!row || row.problem || (row.start >= sampleEnd && !readsAll)) continue;
    const { members } = row;
    first ??= { kind: members.kind, cells: members.kind === 'array' ? cellsOf(members) : [], end: row.end };
    for (let index = 0; members.kind === 'object' && index < members.count; index++) {
      keys.add(members.key(index));
      if (isSliceOverAt(index)) await yieldToEventLoop();
    }
    if (keys.size > limits.maxColumns) {
      const message = `brings the keys to more than ${limits.maxColumns}, the limit of columns. Raise --max-columns.`;
      throw failureAt(row, { code: 'too_many_columns', message });
    }
  }

  if (header && (meta || first?.kind === 'object')) {
    throw invalidOption(
      'header',
      'header says that the first array names the columns, and these have names. Leave it out.',
    );
  }
  const metaNames = meta?.columns.map(({ name }) => name);
  const table = { rowKind: first?.kind, awaitedFields: new Map(), dataStart: 0, sampleEnd };
  if (first?.kind === 'array') {
    const given = column ?? metaNames ?? (header ? first.cells : undefined);
    const names = nameColumns(given ?? [], given ? (metaNames?.length ?? 0) : first.cells.length);
    return limited(
      { ...table, names, isNamed: given !== undefined, fields: new Map(), dataStart: header ? first.end : 0 },
      limits,
    );
  }

  // A key that `select` or a schema names may still appear, unless the input has ended.
  const awaits = !rows.isDone || keys.size === 0;
  const selected = awaits && !options.schema ? (options.select ?? []) : [];
  const names = [...new Set([...(column ?? []), ...(metaNames ?? []), ...neededKeys([...keys], options), ...selected])];
  const fields = new Map(names.map((name, field) => [name, field]));
  await yieldToEventLoop();
  const folded = new Set(options.schema && names.map(foldName));
  for (const { name, aliases = [] } of (awaits && options.schema?.fields) || []) {
    const spellings = [name, ...aliases].map(foldName);
    if (spellings.some((spelling) => folded.has(spelling))) continue;
    for (const spelling of spellings) table.awaitedFields.set(spelling, names.length);
    names.push(name);
  }
  return limited({ ...table, names, isNamed: true, fields }, limits);
}

/** Each column costs time in every row, so it keeps the selected keys, and only enough others for an error message. */
function neededKeys(keys: string[], { select, schema }: Options): string[] {
  const chosen = schema?.fields.flatMap(({ name, aliases = [] }) => [name, ...aliases]) ?? select;
  const folded = chosen && new Set(chosen.map(foldName));
  return keys.filter((key, index) => !folded || index < MAX_UNCHOSEN_KEYS || folded.has(foldName(key)));
}

function cellsOf(members: Members): string[] {
  return Array.from({ length: members.count }, (_, index) => {
    const text = members.valueText(index);
    return text.charCodeAt(0) === Byte.Quote ? JSON.parse(text) : text === 'null' ? '' : text;
  });
}

function limited(table: Table, { maxColumns }: Limits): Table {
  if (table.names.length <= maxColumns) return table;
  const message = `The input has ${table.names.length} columns, and the limit is ${maxColumns}. Raise --max-columns.`;
  throw new RowmarkError('too_many_columns', message);
}
