// Which entry of an archive is the table. Only names decide, so nothing is inflated to find out.

import { yieldToEventLoop } from '../../../base/time-slices.js';
import { listed, quoted, RowmarkError } from '../../../failures/failure.js';
import { didYouMean } from '../../../failures/suggestion.js';
import type { Warning } from '../../../plan/layout.js';
import type { ZipEntry } from './archive.js';

/** What an operating system or an editor adds: resource forks, dot files, thumbnails and Excel's lock files. */
const CLUTTER = /(^|\/)(__MACOSX\/|\.(?!\.?\/)|~\$|(thumbs\.db|desktop\.ini)$)/i;

const TABLE = /\.(csv|tsv|tab|psv|xls[xmb]?|ods)(\.(gz|zst|xz|bz2))?$/i;

const DOCUMENTATION =
  /^(read[ _-]?me|licen[cs]e|copying|copyright|notice|changelog|citation|manifest|datapackage|(md5|sha\d*)sums?)(?![a-z])/i;

const NEVER_A_TABLE =
  /\.(png|jpe?g|gif|webp|svg|bmp|tiff?|ico|heic|pdf|docx?|pptx?|odt|rtf|md|rst|html?|xml|xsd|css|js|py|r|sh|ipynb|ya?ml|toml|ini|md5|sha\d*|sig|exe|dll|mp[34])$/i;

/** Enough for a person to pick from. `entry` can name any entry. */
const MAX_LISTED_ENTRIES = 1000;

export interface Choice {
  entry: ZipEntry;
  /** Every entry that may be a table. */
  entries: ZipEntry[];
  warnings: Warning[];
}

export async function chooseEntry(all: ZipEntry[], wanted: string | undefined): Promise<Choice> {
  const tables: ZipEntry[] = [];
  /** Such as `.txt` and `.dat` files. */
  const possible: ZipEntry[] = [];
  for (const entry of all) {
    if (CLUTTER.test(entry.name)) continue;
    if (TABLE.test(entry.name)) tables.push(entry);
    else if (!DOCUMENTATION.test(baseName(entry)) && !NEVER_A_TABLE.test(entry.name)) possible.push(entry);
    await yieldToEventLoop();
  }
  const entries = [...tables, ...possible].slice(0, MAX_LISTED_ENTRIES);
  if (wanted !== undefined) return { entry: findEntry(all, wanted, entries), entries, warnings: [] };

  const candidates = tables.length > 0 ? tables : possible;
  const [entry] = candidates;
  if (!entry) throw noTable(all);
  if (candidates.length > 1) {
    const message = `The archive has ${candidates.length} tables: ${namesOf(candidates)}. To choose one, pass entry with its name.`;
    throw new RowmarkError('entry_required', message, { entries });
  }
  const others = possible.filter((other) => other !== entry);
  const message = `Only ${quoted(entry.name)} was read. The archive also has ${namesOf(others)}. To read another, pass entry with its name.`;
  return { entry, entries, warnings: others.length > 0 ? [{ code: 'other_entries', message }] : [] };
}

/** By its whole name, or else by its name without folders. macOS stores accents decomposed. */
function findEntry(all: ZipEntry[], wanted: string, entries: ZipEntry[]): ZipEntry {
  const composed = wanted.normalize();
  const tests = [
    ({ name }: ZipEntry) => name === wanted,
    ({ name }: ZipEntry) => name.normalize() === composed,
    (entry: ZipEntry) => baseName(entry).normalize() === composed && !CLUTTER.test(entry.name),
  ];
  for (const test of tests) {
    const found = all.filter(test);
    if (found[0] && found.length === 1) return found[0];
    if (found.length === 0) continue;
    const message = `${found.length} entries are named ${quoted(wanted)}: ${namesOf(found)}. Pass a name that only one has, or send the table itself.`;
    throw new RowmarkError('entry_required', message, { entries });
  }
  const names = (entries.length > 0 ? entries : all).map(({ name }) => name);
  const hint = didYouMean(wanted, names) || (names.length > 0 ? ` Pass one of ${listed(names)}.` : ' It is empty.');
  throw new RowmarkError('unknown_entry', `The archive has no entry ${quoted(wanted)}.${hint}`, { entries });
}

function noTable(all: ZipEntry[]): RowmarkError {
  const files = all.filter(({ name }) => !CLUTTER.test(name));
  const message =
    files.length === 0
      ? 'The ZIP archive has no files. Send one that holds a table.'
      : `No file in the ZIP archive is named like a table: ${namesOf(files)}. If one is a table, pass entry with its name.`;
  return new RowmarkError('unsupported_format', message, { format: 'zip' });
}

function baseName({ name }: ZipEntry): string {
  return name.slice(name.lastIndexOf('/') + 1);
}

function namesOf(entries: ZipEntry[]): string {
  return listed(entries.map(({ name }) => name));
}
