import { type Kind, oneOf, wholeNumber } from '../schema/kinds.js';
import { ENGINE_SETTINGS, type SettingDefinition, type SettingsOf } from '../schema/settings.js';

/** Node takes an empty address for every interface, which a variable that was left blank must not bring about. */
const address: Kind<string> = {
  expects: 'a host name or an IP address',
  placeholder: 'address',
  read: (given) => given.trim() || undefined,
};

export const SERVICE_SETTINGS = {
  host: { kind: address, default: '127.0.0.1', summary: 'The address to listen on.' },
  port: { kind: wholeNumber(0, 65_535), default: 8080, summary: 'The port to listen on; 0 takes any free one.' },
  ...ENGINE_SETTINGS,
  maxParses: { kind: wholeNumber(1), default: 128, summary: 'Parses at once. One more gets 503.' },
  idleSeconds: {
    kind: wholeNumber(1, 2_000_000),
    default: 120,
    summary: 'A connection that moves no byte for this long is closed.',
  },
  logLevel: {
    kind: oneOf('debug', 'info', 'warn', 'error', 'silent'),
    default: 'info',
    summary: 'The least severe lines to log, as JSON on standard error.',
  },
} satisfies Record<string, SettingDefinition>;

export type ServiceSettings = SettingsOf<typeof SERVICE_SETTINGS>;
