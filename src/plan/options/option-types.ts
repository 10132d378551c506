// The value types of options and settings. Every value arrives as text: in a query, a flag or an environment variable.

export type JsonSchema = Record<string, unknown>;

export interface OptionType<Value> {
  /** Completes "It must be …". */
  expects: string;
  /** Names the value in a flag's help. Without one, the flag may be passed with no value, meaning `true`. */
  placeholder?: string;
  /** The OpenAPI schema, if it is not a plain string. */
  schema?: JsonSchema;
  /** Returns `undefined` for invalid text. */
  read(text: string): Value | undefined;
}

export interface OptionDefinition {
  /** `input` options say how the file is read, `window` which records are wanted, the rest what comes out. */
  group: 'input' | 'window' | 'types' | 'output' | 'writing';
  type: OptionType<unknown>;
  repeatable?: true;
  /** Describes the default, for the help and the docs. */
  defaultText: string;
  summary: string;
}

/** Converts a value from a program or a JSON body to the text that `read` takes. */
export function textOf(given: unknown): string {
  return typeof given === 'object' ? JSON.stringify(given) : String(given);
}

export const flag: OptionType<boolean> = {
  expects: '`true` or `false`',
  schema: { type: 'boolean' },
  read: (text) => (/^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined),
};

export const text: OptionType<string> = { expects: 'any text', placeholder: 'text', read: (given) => given };

export function oneOf<const Choice extends string>(...choices: Choice[]): OptionType<Choice> {
  return {
    expects: `one of ${choices.map((choice) => `\`${choice}\``).join(', ')}`,
    placeholder: choices.join('|'),
    schema: { type: 'string', enum: choices },
    read: (given) => choices.find((choice) => choice === given),
  };
}

export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): OptionType<number> {
  return {
    expects: `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ''}`,
    placeholder: 'n',
    schema: { type: 'integer', format: 'int64', minimum: least, maximum: most },
    read: (given) =>
      /^\d+$/.test(given) && Number(given) >= least && Number(given) <= most ? Number(given) : undefined,
  };
}

function fitsOnALine(given: string, maxBytes: number): boolean {
  return Buffer.byteLength(given) <= maxBytes && !/[\r\n]/.test(given);
}

export const delimiter: OptionType<string> = {
  expects: '1 to 8 bytes with no line end, or `tab`',
  placeholder: 'text',
  read(given) {
    if (given === 'tab' || given === '\\t') return '\t';
    return given !== '' && fitsOnALine(given, 8) ? given : undefined;
  },
};

export const inputDelimiter: OptionType<string> = {
  ...delimiter,
  expects: `${delimiter.expects}; empty with \`widths\``,
  read: (given) => (given === '' ? given : delimiter.read(given)),
};

export const quote: OptionType<string> = {
  expects: 'one ASCII character other than a space, a backslash or a line end, or `none`',
  placeholder: 'character',
  read(given) {
    const isCharacter = given.length === 1 && fitsOnALine(given, 1) && given !== ' ' && given !== '\\';
    return isCharacter || given === 'none' ? given : undefined;
  },
};

export const linePrefix: OptionType<string> = {
  expects: 'up to 64 bytes with no line end, or empty for none',
  placeholder: 'prefix',
  read: (given) => (fitsOnALine(given, 64) ? given : undefined),
};

export const widths: OptionType<string> = {
  expects: 'positive whole numbers separated by commas, such as `3,10,8`',
  placeholder: 'n,n,…',
  read(given) {
    const parts = given.split(',').map((part) => part.trim());
    return parts.every((part) => /^[1-9]\d{0,8}$/.test(part)) ? parts.join(',') : undefined;
  },
};

export const profile: OptionType<string> = {
  expects:
    'a letter for each of up to 100 columns: `n` number, `d` date, `t` text or `a` any, as a capital if it is never empty',
  placeholder: 'letters',
  read: (given) => (/^[ndtaNDTA]{0,100}(?::(?:no)?sum)?$/.test(given) ? given : undefined),
};
