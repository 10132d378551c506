import type { Command } from 'commander';
import { sizeOfInput } from '../input.js';
import { refuseBinaryOnTerminal, STANDARD_OUTPUT, writeOutput } from '../output.js';
import { addExamples } from '../terminal/help.js';
import { defineFileCommand } from './file-command.js';

export function addParseCommand(program: Command): void {
  const command = program.command('parse').description("Print a file's rows, each with its byte position.");
  addExamples(command, {
    'rowmark parse orders.csv': 'rows as NDJSON, with their positions',
    'rowmark parse orders.csv --bare --types infer': 'typed values alone',
    'rowmark parse orders.csv --format report': 'only the bad records and the counts',
    'rowmark parse orders.csv --from 1048571': "resume from a row's end",
  });
  defineFileCommand(command, async (engine, source, options, path) => {
    try {
      refuseBinaryOnTerminal(options, 'Redirect it to a file.');
    } catch (error) {
      await source.close();
      throw error;
    }
    const size = sizeOfInput(path);
    if (options.limit === undefined) engine.pool.expectOneInput(size);
    await writeOutput(await engine.open(source, options), STANDARD_OUTPUT, size);
  });
}
