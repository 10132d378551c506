import type { Command } from 'commander';
import { inspect } from '../engine/inspection.js';
import { readsFile } from './file-command.js';
import { print } from './print.js';

export function addInspectCommand(program: Command): void {
  const command = program.command('inspect').description('Show how a file would be read, from its first 1 MiB.');
  readsFile(command, async (engine, source, options) => print(await inspect(engine, source, options)));
}
