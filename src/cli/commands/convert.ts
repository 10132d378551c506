import { type Command, Option } from 'commander';
import { INPUT_FORMAT_NAMES } from '../../engine/input-formats.js';
import { ENGINE_SETTINGS } from '../../plan/settings.js';
import { addOptionFlags, addSettingFlags, optionsOf, settingsOf } from '../terminal/flags.js';
import { addExamples } from '../terminal/help.js';
import { resolveRequest } from './convert/request.js';

const DEFAULTS_HELP = `
Formats come from the names: .csv .tsv .json .ndjson .jsonl .parquet .arrow .npy, each
with or without .gz. IN may also end in .zst, .xz or .bz2. In a pipe, JSON becomes CSV
and anything else NDJSON. Only values are written, unless you pass --bare false.`;

export function addConvertCommand(program: Command): void {
  const inputFormat = new Option('--input-format <choice>', 'What IN is, where its name or first bytes mislead.');
  const timestamp = new Option(
    '--timestamp <column[=format]>',
    'A column of timestamps: ISO 8601, or ticks, unix, unix-ms, unix-us or a pattern. Repeatable.',
  );
  const command = program
    .command('convert')
    .description('Convert between CSV, TSV, JSON and NDJSON, or to Parquet, Arrow or npy.')
    .argument('[in]', 'a table, an xlsx workbook, a ZIP or a compressed file; - for standard input', '-')
    .argument('[out]', 'a path, or - for standard output', '-')
    .addOption(inputFormat.choices(INPUT_FORMAT_NAMES))
    .addOption(timestamp.argParser((value: string, earlier: string[] = []) => [...earlier, value]))
    .addHelpText('after', DEFAULTS_HELP);
  addOptionFlags(command);
  addSettingFlags(command, ENGINE_SETTINGS);
  addExamples(command, {
    'rowmark convert orders.csv orders.json --types infer': 'CSV to JSON, with numbers and dates',
    'rowmark convert orders.csv orders.parquet --types infer': 'typed columns for a warehouse',
    'rowmark convert events.ndjson.gz events.csv --out-bom': 'JSON to CSV that Excel opens',
    'rowmark convert messy.csv clean.csv': 'any dialect and encoding to plain UTF-8 CSV',
    'rowmark convert --format tsv < orders.csv | cut -f 2': 'as a filter',
    'rowmark convert log.csv log.tsv --timestamp at=ticks --out-dates unix': '.NET ticks to Unix seconds',
    'rowmark convert pixels.csv pixels.npy --dtype uint8': 'a matrix for NumPy',
  });

  command.action(async (input: string, output: string) => {
    if (command.args.length === 0 && process.stdin.isTTY)
      command.error('error: name a file, or pipe one in', { exitCode: 2 });
    const options = optionsOf(command);
    const { inputFormat, timestamp: timestamps = [] } = command.opts();
    const request = resolveRequest({ input, output, inputFormat, timestamps, options });
    // Loaded here, so that the other commands start without it.
    const { convert } = await import('./convert/conversion.js');
    await convert(request, settingsOf(command, ENGINE_SETTINGS));
  });
}
