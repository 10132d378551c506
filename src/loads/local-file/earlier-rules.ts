// A load that an earlier release began keeps the rules that it began with. Under today's, its saved offset and counts
// could mean other rows.

import { type Dialect, describeDialect } from '../../plan/layout.js';
import type { Options } from '../../plan/options/options.js';
import { Bookkeeping, type LoadRow } from '../bookkeeping/bookkeeping.js';
import type { CommandFile } from '../file-identity.js';
import type { Load } from '../load.js';
import type { Connection } from '../postgres/connection.js';
import { findTable } from '../table/table.js';
import { candidatesAmong, findSamePrefix } from './changed-file.js';

const MAX_TRIED_SKIP_LINES = 20;

const HEADERS: Options[] = [
  { header: true },
  { header: false },
  ...[2, 3, 4].map((headerRows) => ({ header: true, headerRows })),
];

/** If this run continues such a load, replaces the load's plan with the one that it had. */
export async function adoptEarlierRules(connection: Connection, load: Load): Promise<void> {
  const { command } = load;
  if (!command || command.restarts) return;
  const details = (await findContinuedLoad(connection, load, command))?.details;
  if (!details || details.reading === command.layoutHash || details.detected?.dialect.midTable) return;

  const dialects = details.detected
    ? [describeDialect(details.detected.dialect)]
    : likelyDialects(command.detected.dialect);
  for (const dialect of dialects) {
    const earlier = await command.under(dialect);
    if (earlier?.command.layoutHash !== details.reading) continue;
    Object.assign(load, earlier);
    return;
  }
}

async function findContinuedLoad(
  connection: Connection,
  load: Load,
  command: CommandFile,
): Promise<LoadRow | undefined> {
  const { spec, input } = load;
  const bookkeeping = new Bookkeeping(connection);
  const table = (await bookkeeping.exists()) && (await findTable(connection, spec));
  if (!table) return undefined;
  const loadRows = await bookkeeping.withAdvisoryLock(() =>
    bookkeeping.findCommandLoads(table.oid, spec.mode, command),
  );
  const same = loadRows.find(
    ({ state, fingerprint }) => fingerprint === command.fingerprint && (state === 'running' || spec.mode === 'append'),
  );
  if (same || spec.mode === 'replace') return same;
  const found = await findSamePrefix(candidatesAmong(loadRows, load, command), command, input.size);
  return found?.hasSameOptions ? found.earlier : undefined;
}

/**
 * Bookkeeping format 1 stored only a hash of the layout, so these are tried against it, the likeliest first. Each is a
 * whole dialect, which turns off every rule that it does not name.
 */
function* likelyDialects(today: Dialect): Generator<Options> {
  const { encoding, invalidBytes, comment, padded, trailingDelimiter, quote, skipLines, header, headerRows } = today;
  const common = { encoding, invalidBytes, comment, delimiter: today.delimiter || undefined };
  const same: Options = { ...common, quote, escape: today.escape, padded, trailingDelimiter };
  const plain: Options = { ...common, quote: '"', escape: 'double', padded: false, trailingDelimiter: false };
  const grammars = JSON.stringify(same) === JSON.stringify(plain) ? [same] : [same, plain];
  const fewerLines = Array.from({ length: Math.min(skipLines, MAX_TRIED_SKIP_LINES) }, (_, lines) => lines);
  yield { ...same, skipLines, header, headerRows };
  for (const grammar of grammars) {
    for (const lines of [skipLines, ...fewerLines]) {
      for (const each of HEADERS) yield { ...grammar, skipLines: lines, ...each };
    }
  }
}
