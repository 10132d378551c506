import type { Command } from 'commander';

/** Ends a command's help with command lines, each under what it is for. */
export function addExamples(command: Command, examples: Record<string, string>): void {
  const lines = Object.entries(examples).map(([line, purpose]) => `  # ${purpose}\n  ${line}`);
  command.addHelpText('after', `\nExamples:\n${lines.join('\n')}`);
}
