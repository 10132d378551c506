// Flags, made from the definitions of options and settings.

import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { OptionDefinition, OptionType } from '../../plan/options/option-types.js';
import { OPTION_NAMES, OPTIONS, type OptionName, type Options, readOptions } from '../../plan/options/options.js';
import type { SettingDefinition, SettingsOf } from '../../plan/settings.js';

const HEADINGS: Record<OptionDefinition['group'], string> = {
  input: 'Reading the file:',
  window: 'Choosing records:',
  types: 'Types:',
  output: 'Output:',
  writing: 'Writing CSV and TSV:',
};

const MAX_PLACEHOLDER_LENGTH = 14;

/** `skipLines` is `--skip-lines`. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** `maxParses` is `ROWMARK_MAX_PARSES`. */
export function variableOf(name: string): string {
  return `ROWMARK_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

function describe(name: string, type: OptionType<unknown>, summary: string): Option {
  // The longest flag sets the help's margin, so a long list of choices goes into the text.
  const isLong = (type.placeholder?.length ?? 0) > MAX_PLACEHOLDER_LENGTH;
  const value = type.placeholder ? `<${isLong ? 'choice' : type.placeholder}>` : '[true|false]';
  const text = isLong ? `${type.placeholder?.replaceAll('|', ' | ')}. ${summary}` : summary;
  const flag = new Option(`${flagOf(name)} ${value}`, text.replaceAll('`', ''));
  // Commander would take --no-auth for the opposite of a flag --auth.
  flag.negate = false;
  return flag;
}

export function addOptionFlags(command: Command, names: OptionName[] = OPTION_NAMES): void {
  for (const name of names) {
    const { type, summary, defaultText, repeatable, group }: OptionDefinition = OPTIONS[name];
    const flag = describe(name, type, `${summary}${repeatable ? ' Repeatable.' : ''} (default: ${defaultText})`);
    if (repeatable) flag.argParser((value: string, earlier: string[] = []) => [...earlier, value]);
    command.addOption(flag.helpGroup(HEADINGS[group]));
  }
}

export function optionsOf(command: Command): Options {
  return readOptions(OPTION_NAMES.map((name) => [name, givenFor(command, name)]));
}

/** A schema may be given by its path. */
function givenFor(command: Command, name: OptionName): unknown {
  const given: unknown = command.getOptionValue(name);
  const isPath = name === 'schema' && typeof given === 'string' && !/^\s*[{[]/.test(given);
  return isPath ? readFileSync(given.replace(/^@/, ''), 'utf8').replace(/^\ufeff/, '') : given;
}

export function addSettingFlags(command: Command, definitions: Record<string, SettingDefinition>): void {
  for (const [name, { type, summary, default: value, defaultText }] of Object.entries(definitions)) {
    const read = (text: string, earlier: unknown): unknown => {
      const setting = type.read(text);
      if (setting === undefined) throw new InvalidArgumentError(`It must be ${type.expects}.`);
      return Array.isArray(setting) && Array.isArray(earlier) ? [...earlier, ...setting] : setting;
    };
    const flag = describe(name, type, summary).env(variableOf(name)).default(value, defaultText).argParser(read);
    command.addOption(flag.helpGroup('Settings:'));
  }
}

export function settingsOf<Definitions extends object>(
  command: Command,
  definitions: Definitions,
): SettingsOf<Definitions> {
  const settings = Object.keys(definitions).map((name) => [name, command.getOptionValue(name)]);
  return Object.fromEntries(settings);
}

/**
 * A flag such as `--bare` takes the next word only if that is `true` or `false`. Commander would take any, and so
 * swallow the file's name.
 */
export function bindBooleanFlags(words: string[]): string[] {
  const booleanFlags = new Set(OPTION_NAMES.filter((name) => !OPTIONS[name].type.placeholder).map(flagOf));
  return words.map((word, index) =>
    booleanFlags.has(word) && !/^(true|false)$/i.test(words[index + 1] ?? '') ? `${word}=true` : word,
  );
}
