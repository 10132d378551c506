import type { Targets } from '../loads/targets.js';
import { flag, type OptionType, oneOf, wholeNumber } from '../plan/options/option-types.js';
import { ENGINE_SETTINGS, type SettingDefinition, type SettingsOf } from '../plan/settings.js';

/** Node treats an empty address as every interface. A blank variable must not expose the service that way. */
const address: OptionType<string> = {
  expects: 'a host name or an IP address',
  placeholder: 'address',
  read: (given) => given.trim() || undefined,
};

const path: OptionType<string> = { expects: 'a path', placeholder: 'path', read: (given) => given || undefined };

/** `*` stands for any. */
function listOf(
  expects: string,
  placeholder: string,
  readItem: (item: string) => string | undefined,
): OptionType<string[]> {
  return {
    expects: `${expects} between commas, or \`*\``,
    placeholder: `${placeholder},…`,
    read(given) {
      const items = (given.match(/[^,\s]+/g) ?? []).map((item) => (item === '*' ? item : readItem(item)));
      return items.every((item) => item !== undefined) ? items : undefined;
    },
  };
}

const hostNames = listOf('names such as `rowmark.example.com`', 'name', (item) =>
  /^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(item) ? item.toLowerCase() : undefined,
);

const origins = listOf('origins with no path, such as `https://app.example.com`,', 'origin', (item) => {
  if (!/^[a-z][\w+.-]*:\/\/[^/?#@*]+\/?$/i.test(item) || !URL.canParse(item)) return undefined;
  // As a browser writes it: in lower case, and without a default port.
  const { protocol, host } = new URL(item);
  return `${protocol}//${host}`;
});

/** Validated where it is used, since an error here would print the value with its password. */
const url: OptionType<string> = { expects: 'a URL', placeholder: 'url', read: (given) => given.trim() || undefined };

export const SERVICE_SETTINGS = {
  host: { type: address, default: '127.0.0.1', summary: 'The address to listen on.' },
  port: { type: wholeNumber(0, 65_535), default: 8080, summary: 'The port to listen on; 0 takes any free one.' },
  noAuth: { type: flag, default: false, summary: 'Allows an address beyond loopback without `ROWMARK_TOKEN`.' },
  allowedHosts: {
    type: hostNames,
    default: undefined,
    defaultText: 'none; any, with a token',
    summary: 'Names beside loopback that a request may have as its `Host`.',
  },
  corsOrigin: {
    type: origins,
    default: undefined,
    defaultText: 'none',
    summary: 'Other origins whose pages may call the service.',
  },
  ...ENGINE_SETTINGS,
  dataDir: { type: path, default: 'rowmark-data', summary: 'The folder that holds the jobs.' },
  databaseUrl: {
    type: url,
    default: undefined,
    defaultText: 'the data folder',
    summary:
      "A fleet's PostgreSQL, as `postgres://user:password@host/database`. Prefer the variable: others can see a flag.",
  },
  storageUrl: {
    type: url,
    default: undefined,
    defaultText: 'the data folder',
    summary: "A fleet's bucket, as `s3://bucket/prefix`. The endpoint and keys come from the `AWS_` variables.",
  },
  retainDays: {
    type: wholeNumber(1, 100_000),
    default: undefined,
    defaultText: 'until deleted',
    summary: 'How long a job is kept after its upload has ended.',
  },
  minFreeBytes: {
    type: wholeNumber(0),
    default: undefined,
    defaultText: '64 MiB, or a tenth of a smaller disk',
    summary: 'Space that uploads leave free on the disks of the data folder and the temporary folder.',
  },
  spoolUploads: {
    type: oneOf('auto', 'always', 'never'),
    default: 'auto',
    summary: 'Whether to take a whole upload before answering. `auto` does if it may have come through a proxy.',
  },
  maxParses: { type: wholeNumber(1), default: 128, summary: 'Parses at once. One more gets 503.' },
  idleSeconds: {
    type: wholeNumber(1, 2_000_000),
    default: 120,
    summary: 'A connection that moves no byte for this long is closed.',
  },
  logLevel: {
    type: oneOf('debug', 'info', 'warn', 'error', 'silent'),
    default: 'info',
    summary: 'The least severe lines to log, as JSON on standard error.',
  },
} satisfies Record<string, SettingDefinition>;

export type ServiceSettings = SettingsOf<typeof SERVICE_SETTINGS> & {
  /** It has no flag, as anyone on the machine can read a command line. */
  token?: string;
  /** From the `ROWMARK_TARGET_` variables. */
  targets?: Targets;
};
