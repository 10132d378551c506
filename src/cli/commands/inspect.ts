import { type Command, Option } from 'commander';
import { SAMPLE_BYTES } from '../../detect/detect.js';
import { addExamples } from '../terminal/help.js';
import { print } from '../terminal/print.js';
import { defineFileCommand } from './file-command.js';

export function addInspectCommand(program: Command): void {
  const command = program
    .command('inspect')
    .description('Show how a file would be read, from its first 1 MiB.')
    .option('--json', 'Print JSON. This is the default in a pipe.')
    .addOption(new Option('--table', 'Print a table. This is the default on a terminal.').conflicts('json'));
  addExamples(command, {
    'rowmark inspect orders.csv': 'the dialect, columns and types',
    'rowmark inspect orders.csv --skip-lines 2': 'try a correction',
    'rowmark inspect orders.csv | jq .schema > schema.json': 'a schema to edit',
  });
  defineFileCommand(command, async (engine, source, options) => {
    engine.pool.expectOneInput(SAMPLE_BYTES);
    const { json, table = process.stdout.isTTY } = command.opts<{ json?: true; table?: true }>();
    if (json || !table) {
      const { inspect } = await import('../../engine/inspection.js');
      return print(await inspect(engine, source, options));
    }
    const { inspectSource } = await import('../../library/inspect.js');
    const { describeInspection } = await import('../terminal/inspection-table.js');
    return print(describeInspection(await inspectSource(engine, source, { ...options, shape: 'array' })));
  });
}
