import { CommanderError } from 'commander';
import { escapeControls, RowmarkError, systemCodeOf } from '../../failures/failure.js';
import { withFlags } from './messages.js';

const EXIT_CODES = { ok: 0, failure: 1, usage: 2 } as const;

export const EXIT_HELP = `
Exit codes:
  ${EXIT_CODES.ok}  done, with or without reported bad records; or the reader closed the pipe
  ${EXIT_CODES.failure}  a failure, which standard error explains
  ${EXIT_CODES.usage}  a wrong flag or option`;

const SYSTEM_ADVICE: Record<string, string> = {
  ENOENT: 'Check the path.',
  EISDIR: 'Name a file, not a folder.',
  EACCES: 'Check the permissions.',
  EADDRINUSE: 'Stop what is using the port, or pass another with --port.',
  EADDRNOTAVAIL: 'Pass an address of this machine with --host.',
  ENOTFOUND: 'Check --host.',
  ENOSPC: 'Free some space on the disk.',
};

/** A usage error repeats the offending argument, which may be a database URL. */
export function withoutPasswords(message: string): string {
  return message.replace(/(:\/\/[^\s:/@]*:)\S*@/g, '$1…@').replace(/([?&]password=)[^\s&']*/g, '$1…');
}

/** Says on standard error why the command failed, and gives its exit code. */
export function reportFailure(error: unknown): number {
  // Commander has already printed the help or a usage error.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_CODES.ok : EXIT_CODES.usage;
  if (error instanceof RowmarkError) {
    process.stderr.write(`rowmark: ${withFlags(error.message)} (${error.code})\n`);
    return error.code.endsWith('_option') ? EXIT_CODES.usage : EXIT_CODES.failure;
  }
  const code = systemCodeOf(error);
  // The reader has all it wants, as in `rowmark parse big.csv | head`.
  if (code === 'EPIPE') return EXIT_CODES.ok;
  if (!(error instanceof Error && code && 'syscall' in error)) throw error;
  process.stderr.write(`rowmark: ${withoutPasswords(escapeControls(error.message))}. ${SYSTEM_ADVICE[code] ?? ''}\n`);
  return EXIT_CODES.failure;
}
