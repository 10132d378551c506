// The entry of the bundle with the commands that only read a file.

import { addConvertCommand } from './commands/convert.js';
import { addInspectCommand } from './commands/inspect.js';
import { addParseCommand } from './commands/parse.js';
import { runProgram } from './program.js';

runProgram([addParseCommand, addInspectCommand, addConvertCommand]);
