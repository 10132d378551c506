import type { Command } from 'commander';
import { Engine } from '../../engine/engine.js';
import type { ByteSource } from '../../engine/input/source.js';
import type { Options } from '../../plan/options/options.js';
import { ENGINE_SETTINGS } from '../../plan/settings.js';
import { openInput } from '../input.js';
import { addOptionFlags, addSettingFlags, optionsOf, settingsOf } from '../terminal/flags.js';

/** Gives a command its file argument, every option and the engine's settings. */
export function defineFileCommand(
  command: Command,
  work: (engine: Engine, source: ByteSource, options: Options, path: string) => Promise<void>,
): void {
  command.argument('<file>', 'a table, an xlsx workbook, a ZIP or a compressed file; - for standard input');
  addOptionFlags(command);
  addSettingFlags(command, ENGINE_SETTINGS);
  command.action(async (path: string) => {
    const options = optionsOf(command);
    const engine = new Engine(settingsOf(command, ENGINE_SETTINGS));
    try {
      await work(engine, await openInput(path), options, path);
    } finally {
      await engine.close();
    }
  });
}
