import { availableParallelism } from 'node:os';
import { GiB, MiB } from '../base/units.js';
import { type OptionType, wholeNumber } from './options/option-types.js';

/** A setting is chosen by whoever runs Rowmark. An option is chosen by whoever sends a file. */
export interface SettingDefinition<Value = unknown> {
  type: OptionType<Value>;
  default: Value | undefined;
  /** For the docs, where `default` is unset or differs between machines. */
  defaultText?: string;
  summary: string;
}

export type SettingsOf<Definitions> = {
  [Name in keyof Definitions]: Definitions[Name] extends { type: OptionType<infer Value>; default: infer Default }
    ? Value | Extract<Default, undefined>
    : never;
};

export const ENGINE_SETTINGS = {
  workers: {
    type: wholeNumber(1, 256),
    default: availableParallelism(),
    defaultText: 'one per core',
    summary: 'Worker threads.',
  },
  chunkBytes: {
    type: wholeNumber(64, 8 * MiB),
    // Large enough to amortize the message to a worker. 2 MiB was no faster: its output overflows the CPU cache.
    default: MiB,
    summary: 'The largest chunk of input sent to a worker, unless one record is longer. It never changes a result.',
  },
  maxUploadBytes: { type: wholeNumber(1), default: 64 * GiB, summary: 'The largest input, after decompression.' },
  maxRecordBytes: {
    // The kernel checks it once for each 64 bytes, and a record's worst-case output must fit the 2 GiB heap.
    type: wholeNumber(64, 128 * MiB),
    default: 16 * MiB,
    summary: 'The largest record, counted in UTF-8 with its line end.',
  },
  maxColumns: { type: wholeNumber(1, 2_000_000), default: 100_000, summary: 'The most columns in a file.' },
} satisfies Record<string, SettingDefinition>;

export type EngineSettings = SettingsOf<typeof ENGINE_SETTINGS>;

export type Limits = Pick<EngineSettings, 'maxRecordBytes' | 'maxColumns'>;

export function defaultsOf<Definitions extends Record<string, SettingDefinition>>(
  definitions: Definitions,
): SettingsOf<Definitions> {
  const defaults = Object.entries(definitions).map(([name, definition]) => [name, definition.default]);
  return Object.fromEntries(defaults);
}
