// The entry of the bundle with every command.

import { addConvertCommand } from './commands/convert.js';
import { addInspectCommand } from './commands/inspect.js';
import { addLoadCommand } from './commands/load.js';
import { addParseCommand } from './commands/parse.js';
import { addServeCommand } from './commands/serve.js';
import { runProgram } from './program.js';

runProgram([addServeCommand, addParseCommand, addInspectCommand, addConvertCommand, addLoadCommand]);
