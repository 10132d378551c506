// What `rowmark inspect` shows a person.

import { createRequire } from 'node:module';
import type { FooterRecord } from '../../engine/pipeline/footer.js';
import { escapeControls } from '../../failures/failure.js';
import type { Inspection } from '../../library/inspect.js';
import type { Value } from '../../library/records.js';
import { foldName } from '../../plan/table-schema/schema.js';
import { flagOf } from './flags.js';
import { describeWarning } from './messages.js';

// The command's bundle is CommonJS, where importing an ES module's default export would give the whole module.
const { default: widthOf }: typeof import('string-width') = createRequire(import.meta.url)('string-width');

const EXAMPLE_ROWS = 3;
const FOOTER_RECORDS = 5;
const FOOTER_CELLS = 4;
const MAX_CELL_WIDTH = 28;

/** Default values, which the table leaves out. */
const HIDDEN_DEFAULTS: Record<string, unknown> = {
  padded: false,
  trailingDelimiter: false,
  skipLines: 0,
  trim: false,
  nulls: 'unquoted',
  blankRows: 'skip',
  ragged: 'error',
  midTable: 'all',
};

/** The file's columns run down the page, as there are often more than would fit across. `data` must be arrays. */
export function describeInspection(inspection: Inspection<unknown>): string {
  const { dialect, columns, schema, warnings, preview, footer = [] } = inspection;
  const settings = Object.entries(dialect)
    // `headerRecords` is for programs, and too long to show whole.
    .filter(([name, value]) => value !== undefined && name !== 'headerRecords' && value !== HIDDEN_DEFAULTS[name])
    .map(([name, value]) => [flagOf(name), value === '\t' ? 'tab' : show(String(value))]);

  const rows = preview.filter(({ data }) => data).slice(0, EXAMPLE_ROWS);
  const fields = new Map(schema.fields.map((field) => [foldName(field.name), field]));
  const table = columns.map(({ name, type, unit: stated }, index) => {
    const field = fields.get(foldName(name));
    const format = field?.format && field.format !== 'default' ? ` ${show(field.format)}` : '';
    // A time's `unit` is its precision in Arrow.
    const unit = stated ?? (field?.type.endsWith('time') ? undefined : field?.unit);
    return [
      show(name),
      (field?.type ?? type) + format + (unit ? ` (${show(unit)})` : ''),
      ...rows.map(({ data }) => show((data as Value[])[index] ?? null)),
    ];
  });

  const badRecords = preview.flatMap(({ line, error }) =>
    error ? [`Line ${line}: ${error.message} (${error.code})`] : [],
  );
  const sections = [
    align(settings),
    describeParts(inspection),
    columns.length === 0
      ? ['The file has no columns.']
      : align([['COLUMN', 'TYPE', ...rows.map(({ line }) => `LINE ${line}`)], ...table]),
    badRecords,
    describeFooter(footer),
    warnings.map((warning) => `Warning: ${describeWarning(warning)}`),
  ];
  return `${sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

function describeFooter(footer: FooterRecord[]): string[] {
  const lines = footer.slice(0, FOOTER_RECORDS).map(({ line, fields }) => {
    const filled = fields.filter((field) => field?.trim());
    const cells = filled.slice(0, FOOTER_CELLS).map(show);
    return `Footer, line ${line}: ${cells.join('  ')}${filled.length > cells.length ? '  …' : ''}`;
  });
  return footer.length > lines.length
    ? [...lines, `Footer: ${footer.length - lines.length} more, which --json lists.`]
    : lines;
}

/** Text is quoted where it could pass for null or hide its spaces, and control characters are escaped. */
function show(value: Value): string {
  if (typeof value !== 'string') return String(value);
  const text = escapeControls(/^$|^null$|^\s|\s$/.test(value) ? `"${value}"` : value);
  let shown = '';
  for (const character of text) {
    if (widthOf(shown + character) >= MAX_CELL_WIDTH || shown.length > 8 * MAX_CELL_WIDTH) return `${shown}…`;
    shown += character;
  }
  return shown;
}

function align(rows: string[][]): string[] {
  const widths = (rows[0] ?? []).map((_, index) =>
    rows.reduce((most, row) => Math.max(most, widthOf(row[index] ?? '')), 0),
  );
  const pad = (cell: string, index: number): string => cell + ' '.repeat((widths[index] ?? 0) - widthOf(cell));
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

/** The names are whole, so that they can be passed as `--entry` or `--sheet`. */
function describeParts({ entries = [], sheets = [] }: Inspection<unknown>): string[] {
  const list = (title: string, names: string[]): string[] =>
    names.length > 1 ? [title, ...names.map((name) => `  ${escapeControls(name)}`)] : [];
  const sheetNames = sheets.map(({ name, hidden }, index) => `${index + 1}. ${name}${hidden ? ' (hidden)' : ''}`);
  const entryNames = entries.map(({ name }) => name);
  return [...list('Entries:', entryNames), ...list('Sheets:', sheetNames)];
}
