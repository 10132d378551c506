// Messages are worded for the HTTP API. The command adds to them, and never edits them, as they may quote the file.

import { suggestedOptions } from '../../client/suggested-options.js';
import type { Warning } from '../../plan/layout.js';
import { OPTIONS } from '../../plan/options/options.js';
import { flagOf } from './flags.js';

/** Follows a message that names `skipLines=0` with `--skip-lines 0`. */
export function withFlags(message: string): string {
  const flags = suggestedOptions(message)
    .filter(({ name }) => Object.hasOwn(OPTIONS, name))
    .map(({ name, value }) => `${flagOf(name)} ${shellWord(value)}`);
  return flags.length === 0 ? message : `${message} [${flags.join(' | ')}]`;
}

export function describeWarning({ code, message, count, start }: Warning): string {
  const position = start === undefined ? '' : `${(count ?? 1) > 1 ? 'First at' : 'At'} offset ${start}: `;
  return `${position}${withFlags(message)} (${code}${count === undefined ? '' : `: ${count}`})`;
}

function shellWord(value: string): string {
  return /^[\w,./+-]+$/.test(value) ? value : `'${value.replaceAll("'", "'\\''")}'`;
}
