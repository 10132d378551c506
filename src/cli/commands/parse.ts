import type { Command } from 'commander';
import { render } from '../../engine/output/render.js';
import type { Parse } from '../../engine/pipeline/parse.js';
import { invalidOption } from '../../plan/options/options.js';
import { sizeOfInput } from '../input.js';
import { addExamples } from '../terminal/help.js';
import { printRendering, printWarnings } from '../terminal/print.js';
import { withProgress } from '../terminal/progress.js';
import { readsFile } from './file-command.js';

export function addParseCommand(program: Command): void {
  const command = program.command('parse').description("Print a file's rows, each with its byte position.");
  addExamples(command, {
    'rowmark parse orders.csv': 'rows as NDJSON, with their positions',
    'rowmark parse orders.csv --bare --types infer': 'typed values alone',
    'rowmark parse orders.csv --format report': 'only the bad records and the counts',
    'rowmark parse orders.csv --from 1048571': "go on from a row's end",
  });
  readsFile(command, async (engine, source, options, path) => {
    if (process.stdout.isTTY && (options.compress || options.format === 'arrow' || options.format === 'npy')) {
      await source.close();
      throw invalidOption('format', 'The output is binary, and would go to the terminal. Redirect it to a file.');
    }
    const size = sizeOfInput(path);
    if (options.limit === undefined) engine.pool.expectOneInput(size);
    await printParse(await engine.open(source, options), size);
  });
}

async function printParse(parse: Parse, size: number | undefined): Promise<void> {
  try {
    const rendering = render(parse);
    printWarnings(rendering.unsaidWarnings);
    // Rows on the terminal would run into the bar.
    const parts = process.stdout.isTTY ? rendering.parts : withProgress(rendering.parts, parse.rowCounts, size);
    await printRendering({ ...rendering, parts });
    printWarnings(rendering.lateWarnings());
  } finally {
    await parse.close();
  }
}
