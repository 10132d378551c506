import type { Command } from 'commander';
import { Engine } from '../engine/engine.js';
import { render } from '../engine/output.js';
import type { Parse } from '../engine/parse.js';
import { ENGINE_SETTINGS } from '../schema/settings.js';
import { addOptionFlags, addSettingFlags, optionsOf, settingsOf } from './flags.js';
import { openInput } from './input.js';
import { printRendering, printWarnings } from './print.js';

export function addParseCommand(program: Command): void {
  const command = program
    .command('parse')
    .description("Print a file's rows, each with its byte position.")
    .argument('<file>', 'a path, or - for standard input');
  addOptionFlags(command);
  addSettingFlags(command, ENGINE_SETTINGS);
  command.action(async (path: string) => {
    const options = optionsOf(command);
    const engine = new Engine(settingsOf(command, ENGINE_SETTINGS));
    try {
      await printParse(await engine.open(await openInput(path), options));
    } finally {
      await engine.close();
    }
  });
}

async function printParse(parse: Parse): Promise<void> {
  try {
    const rendering = render(parse);
    printWarnings(rendering.unsaidWarnings);
    await printRendering(rendering);
    if (parse.plan.output.bare) printWarnings(parse.tally.summarize(parse.plan.layout.dialect).warnings);
  } finally {
    await parse.close();
  }
}
