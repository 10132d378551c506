import { availableParallelism } from 'node:os';
import type { Command } from 'commander';
import { Engine } from '../../engine/engine.js';
import { quoted, RowmarkError } from '../../failures/failure.js';
import type { Load } from '../../loads/load.js';
import { completeSpec, invalidSpec, LOAD_OPTIONS, type LoadSpec, SPEC_PARAMETERS } from '../../loads/spec.js';
import { readTargets, urlOf } from '../../loads/targets.js';
import type { Warning } from '../../plan/layout.js';
import { type OptionType, textOf, wholeNumber } from '../../plan/options/option-types.js';
import { OPTION_NAMES, OPTIONS } from '../../plan/options/options.js';
import { ENGINE_SETTINGS } from '../../plan/settings.js';
import { readDatabaseUrl } from '../../storage/addresses.js';
import { openInput, sizeOfInput } from '../input.js';
import { addOptionFlags, addSettingFlags, optionsOf, settingsOf } from '../terminal/flags.js';
import { addExamples } from '../terminal/help.js';
import { print, printWarnings } from '../terminal/print.js';
import { showProgress } from '../terminal/progress.js';

const SETTINGS = {
  retrySeconds: { type: wholeNumber(0), default: 300, summary: 'How long to retry while the database is unreachable.' },
  ...ENGINE_SETTINGS,
  // One COPY consumes rows more slowly than two workers produce them, so more workers only add start-up time.
  workers: {
    ...ENGINE_SETTINGS.workers,
    default: Math.min(Math.ceil(availableParallelism() / 2), 4),
    defaultText: 'one for every two cores, up to 4',
  },
};

const OPTION_FLAGS = OPTION_NAMES.filter((name) => OPTIONS[name].group === 'input' || LOAD_OPTIONS.includes(name));

interface Flags {
  url?: string;
  target?: string;
  table: string;
  create?: boolean;
  mode?: string;
  key?: string[];
  allowEmpty?: boolean;
  allowMostlyRejected?: boolean;
  restart?: boolean;
}

export function addLoadCommand(program: Command): void {
  const help = (name: keyof LoadSpec): string => SPEC_PARAMETERS[name].summary.replaceAll('`', '');
  const command = program
    .command('load')
    .description("Load a file's rows into PostgreSQL, each exactly once. Run it again to resume.")
    .argument('<file>', 'a table, an xlsx workbook, a ZIP or a compressed file; - for standard input')
    .option('--url <url>', 'The database, as postgres://user:password@host/database. Other users can see it in ps.')
    .option('--target <name>', 'Takes the URL from the variable ROWMARK_TARGET_<NAME> instead.')
    .requiredOption('--table <name>', help('table'))
    .option('--create', help('create'))
    .option('--mode <append|upsert|replace>', help('mode'))
    .option('--key <column>', `${help('key')} Repeatable.`, (name, earlier: string[] = []) => [...earlier, name])
    .option('--allow-empty', help('allowEmpty'))
    .option('--allow-mostly-rejected', help('allowMostlyRejected'))
    .option('--restart', 'Starts at the first row, whatever earlier runs have loaded.');
  addOptionFlags(command, OPTION_FLAGS);
  addSettingFlags(command, SETTINGS);
  addExamples(command, {
    'rowmark load orders.csv --url postgres://localhost/shop --table orders --create --types infer': 'a new table',
    'rowmark load orders.csv --target shop --table orders --mode upsert --key id': 'with ROWMARK_TARGET_SHOP set',
  });

  command.action(async (path: string, flags: Flags) => {
    const [url, spec, options] = [urlFrom(flags), specFrom(flags), optionsOf(command)];
    const { retrySeconds, ...settings } = settingsOf(command, SETTINGS);
    const engine = new Engine(settings);
    try {
      engine.pool.expectOneInput(sizeOfInput(path));
      const { withLocalFile } = await import('../../loads/local-file/local-file.js');
      const { identify } = await import('../../loads/local-file/identity.js');
      const { randomBytes } = await import('node:crypto');
      await withLocalFile(engine, { path, source: await openInput(path), options }, async (file) => {
        const { input } = file;
        const command = await identify(file, spec, flags.restart === true);
        return loadAndReport({ id: randomBytes(16).toString('hex'), url, spec, input, command, retrySeconds });
      });
    } finally {
      await engine.close();
    }
  });
}

function urlFrom({ url, target }: Flags): string {
  if (url !== undefined && target === undefined) return readDatabaseUrl(url, '--url').href;
  if (target !== undefined && url === undefined) return urlOf(readTargets(process.env), target.toLowerCase());
  throw invalidSpec('url', 'Name the database with one of --url and --target.');
}

function specFrom({ table, create, mode, key, allowEmpty, allowMostlyRejected }: Flags): LoadSpec {
  const read = <Value>(name: string, type: OptionType<Value>, given: unknown): Value | undefined => {
    const value = given === undefined ? undefined : type.read(textOf(given));
    if (value !== undefined || given === undefined) return value;
    throw invalidSpec(name, `--${name} cannot be ${quoted(textOf(given))}. It must be ${type.expects}.`);
  };
  return completeSpec({
    table: read('table', SPEC_PARAMETERS.table.type, table),
    create,
    allowEmpty,
    allowMostlyRejected,
    mode: read('mode', SPEC_PARAMETERS.mode.type, mode),
    key: read('key', SPEC_PARAMETERS.key.type, key),
  });
}

/** Prints the whole load's rejected records, those of earlier runs too, and then its summary. */
async function loadAndReport(load: Omit<Load, 'warnings' | 'onProgress' | 'onRetry'>): Promise<void> {
  // Later versions of Node have this. Without it, the driver loads all of `fetch` just to learn where it runs.
  if (!('navigator' in globalThis)) Object.assign(globalThis, { navigator: { userAgent: 'Node.js/20' } });
  // Loaded here, so that the other commands start without the driver.
  const { readRejects, runLoad } = await import('../../loads/loader.js');
  const progress = showProgress(load.input.size);
  let { id } = load;
  let lastMessage = '';
  const say = (message: string): void => {
    progress.end();
    if (message !== lastMessage) process.stderr.write(`rowmark: ${message}\n`);
    lastMessage = message;
  };
  const printRejects = async (): Promise<void> => {
    for await (const page of readRejects(load.url, id)) await print(page);
  };
  const warned = new Set<string>();
  const warn = (warnings: Warning[]): void => {
    const fresh = warnings.filter(({ message }) => !warned.has(message));
    if (fresh.length > 0) progress.end();
    for (const { message } of fresh) warned.add(message);
    printWarnings(fresh);
  };
  let latest: Warning[] = load.input.plan.warnings;

  const loading = runLoad({
    ...load,
    onBegin(begunId, { rows, bytes }, isDone) {
      if (isDone && begunId !== id) say('The table has this file already. To load it once more, pass --restart.');
      else if (bytes > 0 && !isDone) say(`Resuming at offset ${bytes}, after ${rows} rows.`);
      id = begunId;
    },
    onProgress(report) {
      latest = report.warnings;
      // A warning with a count is printed at the end, when the count is final.
      if (report.bytes > 0) warn(latest.filter(({ count }) => count === undefined));
      progress.update(report.bytes, report.rows);
    },
    onRetry: ({ message }) => say(`${message} Trying again.`),
  });
  const report = await loading.finally(progress.end).catch(async (error: unknown) => {
    warn(latest);
    // The load's own failure is the one to report.
    if (error instanceof RowmarkError && error.code === 'too_many_errors') await printRejects().catch(() => {});
    throw error;
  });
  warn(report.warnings);
  if (report.rejected > 0) await printRejects();
  await print(`${JSON.stringify({ summary: { id, ...report } })}\n`);
}
