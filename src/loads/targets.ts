// The databases that loads may name. No message here repeats a URL, as it may hold a password.

import { listed, quoted } from '../failures/failure.js';
import { didYouMean } from '../failures/suggestion.js';
import { readDatabaseUrl } from '../storage/addresses.js';
import { invalidSpec } from './spec.js';

const PREFIX = 'ROWMARK_TARGET_';

/** Each target's URL by its name. */
export type Targets = ReadonlyMap<string, string>;

export function readTargets(variables: NodeJS.ProcessEnv): Targets {
  const targets = new Map<string, string>();
  for (const [variable, value = ''] of Object.entries(variables)) {
    if (!variable.startsWith(PREFIX) || value.trim() === '') continue;
    targets.set(variable.slice(PREFIX.length).toLowerCase(), readDatabaseUrl(value.trim(), variable).href);
  }
  return targets;
}

export function urlOf(targets: Targets, name: string): string {
  const url = targets.get(name);
  if (url) return url;
  const names = [...targets.keys()];
  const advice =
    names.length === 0
      ? ` Set ${PREFIX}<NAME> to a PostgreSQL URL where Rowmark runs, and pass that name in lower case.`
      : didYouMean(name, names) || ` The targets are ${listed(names)}.`;
  const given = /^[\w-]*$/.test(name) ? quoted(name) : 'of that name';
  throw invalidSpec('target', `There is no target ${given}.${advice}`);
}
