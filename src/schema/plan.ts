import { quoted, RowmarkError } from './failure.js';
import type { Layout } from './layout.js';
import { invalidOption, type Options } from './options.js';
import { didYouMean } from './suggestion.js';

export interface Column {
  name: string;
  label: string | null;
  type: 'string';
  /** Which of the file's columns it shows. */
  field: number;
}

/** The records that start in `[from, to)`, up to `limit` rows and bad records. */
export interface Window {
  from: number;
  to: number;
  limit: number;
  /** Ends the window before one more bad record than this. */
  errorLimit?: number;
  /** `to` is only as far as a job is indexed, so the parse is not done when it gets there. */
  isProvisional?: boolean;
}

export type Output = Required<Pick<Options, 'format' | 'shape' | 'bare' | 'onError' | 'maxErrors'>>;

/** A parse with nothing left to decide. */
export interface Plan {
  layout: Layout;
  columns: Column[];
  window: Window;
  output: Output;
}

export function resolvePlan(layout: Layout, options: Options): Plan {
  const { from = options.base ?? 0, to = Infinity, limit = Infinity } = options;
  return {
    layout,
    columns: chooseColumns(layout, options),
    window: { from, to, limit },
    output: resolveOutput(options),
  };
}

/** Needs no file, so a request can be refused before any of it is read. */
export function resolveOutput(options: Options): Output {
  const { format = 'ndjson', shape = 'object', bare = false, maxErrors = Infinity } = options;
  const { onError = bare ? 'fail' : 'report' } = options;
  if (bare && format === 'report') {
    throw invalidOption('bare', 'A report has no values, and bare leaves nothing else. Leave out one of the two.');
  }
  if (bare && onError === 'report') {
    throw invalidOption('onError', 'Bare output has no place for errors. Pass onError=fail or skip, or bare=false.');
  }
  return { format, shape, bare, onError, maxErrors };
}

const MAX_LISTED_COLUMNS = 20;

function chooseColumns({ sourceColumns, labels }: Layout, { select }: Options): Column[] {
  const columns = sourceColumns.map(
    (name, field): Column => ({ name, label: labels[field] ?? null, type: 'string', field }),
  );
  if (select === undefined || columns.length === 0) return columns;

  const unchosen = new Map(columns.map((column) => [column.name, column]));
  return select.map((name) => {
    const column = unchosen.get(name);
    unchosen.delete(name);
    if (column) return column;
    if (sourceColumns.includes(name))
      throw invalidOption('select', `select names ${quoted(name)} twice. Name it once.`);
    const listed = sourceColumns.slice(0, MAX_LISTED_COLUMNS).map(quoted).join(', ');
    const wayOut = didYouMean(name, sourceColumns) || ` Pass select once for each column. The file's begin: ${listed}.`;
    throw new RowmarkError('unknown_column', `The file has no column ${quoted(name)}.${wayOut}`, { column: name });
  });
}
