// The options for records within a table that are not rows.

import type { OptionType } from './option-types.js';

export const MID_TABLE_RULES = ['bom', 'header', 'changedHeader', 'rule', 'title', 'subtotal'] as const;

export type MidTableRule = (typeof MID_TABLE_RULES)[number];

export const midTable: OptionType<string> = {
  expects: `\`all\`, \`none\`, or some of ${MID_TABLE_RULES.map((rule) => `\`${rule}\``).join(', ')}, separated by commas`,
  placeholder: 'all|none|rule,…',
  read(given) {
    const isList = given.split(',').every((name) => MID_TABLE_RULES.some((rule) => rule === name));
    return isList || given === 'all' || given === 'none' ? given : undefined;
  },
};

export function hasRule(rules: string | undefined, rule: MidTableRule): boolean {
  return rules === 'all' || (rules?.split(',').includes(rule) ?? false);
}

/** The value of `midTable` that turns these rules off, and leaves the others as they are. */
export function withoutRule(rules: string | undefined, ...off: MidTableRule[]): string {
  return MID_TABLE_RULES.filter((rule) => hasRule(rules, rule) && !off.includes(rule)).join(',') || 'none';
}

/** Kept as JSON text, so that it is the same in a query, a flag and `meta.dialect`. */
export const recordList: OptionType<string> = {
  expects: 'a JSON array of up to 100 arrays of strings, such as `[["time","speed"],["s","m/s"]]`',
  placeholder: 'json',
  read(given) {
    try {
      const records: unknown = JSON.parse(given);
      const isRecord = (cells: unknown) => Array.isArray(cells) && cells.every((cell) => typeof cell === 'string');
      return Array.isArray(records) && records.length <= 100 && records.every(isRecord) ? given : undefined;
    } catch {
      return undefined;
    }
  },
};

export function recordsIn(list = '[]'): string[][] {
  return JSON.parse(list);
}
