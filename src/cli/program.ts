import { createRequire } from 'node:module';
import { Command } from 'commander';
import { relaunchIfAddressSpaceIsLimited } from './relaunch.js';
import { EXIT_HELP, reportFailure, withoutPasswords } from './terminal/exit.js';
import { bindBooleanFlags } from './terminal/flags.js';
import { addExamples } from './terminal/help.js';

/** Runs the process's arguments as one of `commands`. */
export function runProgram(commands: ((program: Command) => void)[]): void {
  const program = new Command('rowmark')
    .description('Parses large, messy delimited files, and gives each row its exact byte position.')
    .version(createRequire(import.meta.url)('#package').version)
    .showHelpAfterError('Add --help to see the flags and examples.')
    .configureOutput({ outputError: (message, write) => write(withoutPasswords(message)) })
    .hook('preAction', relaunchIfAddressSpaceIsLimited)
    .exitOverride();
  for (const addCommand of commands) addCommand(program);
  addExamples(program, {
    'rowmark inspect orders.csv': 'see how a file would be read',
    'rowmark parse orders.csv > orders.ndjson': 'its rows, with their positions',
    'rowmark convert orders.csv orders.arrow --types infer': 'another format',
    'rowmark serve': 'the service and its console, on 127.0.0.1:8080',
  });
  program.addHelpText('afterAll', EXIT_HELP);

  // A failed write also reaches its callback, which is where it is handled.
  process.stdout.on('error', () => {});

  program.parseAsync(bindBooleanFlags(process.argv.slice(2)), { from: 'user' }).catch((error: unknown) => {
    process.exitCode = reportFailure(error);
  });
}
