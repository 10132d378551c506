#!/usr/bin/env node
import { Command } from 'commander';
import { reportFailure } from './exit.js';
import { bindLoneFlags } from './flags.js';
import { addInspectCommand } from './inspect.js';
import { addParseCommand } from './parse.js';
import { addServeCommand } from './serve.js';

const program = new Command('rowmark')
  .description('Parses large, messy delimited files, and gives each row its exact byte position.')
  .exitOverride();
addServeCommand(program);
addParseCommand(program);
addInspectCommand(program);

// A failed write also reaches its callback, which is where it is handled.
process.stdout.on('error', () => {});

try {
  await program.parseAsync(bindLoneFlags(process.argv.slice(2)), { from: 'user' });
} catch (error) {
  process.exitCode = reportFailure(error);
}
