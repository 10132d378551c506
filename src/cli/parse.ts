import type { Command } from 'commander';
import { render } from '../engine/formats/render.js';
import type { Parse } from '../engine/parse.js';
import { readsFile } from './file-command.js';
import { printRendering, printWarnings } from './print.js';

export function addParseCommand(program: Command): void {
  const command = program.command('parse').description("Print a file's rows, each with its byte position.");
  readsFile(command, async (engine, source, options) => printParse(await engine.open(source, options)));
}

async function printParse(parse: Parse): Promise<void> {
  try {
    const rendering = render(parse);
    printWarnings(rendering.unsaidWarnings);
    await printRendering(rendering);
    printWarnings(rendering.lateWarnings());
  } finally {
    await parse.close();
  }
}
