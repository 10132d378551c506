/** What a cell looks like. A name is `Text`; every kind after it is a value that a column's name seldom is. */
export enum CellKind {
  Empty,
  Text,
  Number,
  Temporal,
  Link,
  Boolean,
  Code,
}

const NO_VALUE = /^(?:n\/?a|nan|null|none|nil|\\N|#N\/A|[-.?]|--+)$/i;
const BOOLEAN = /^(?:true|false)$/i;
const LINK = /^(?:[a-z]{2,8}:\/\/[^\s,;|"]+(?:[,;|](?!\w+:\/\/)[^\s,;|"]+)*|[\w.+-]+@[\w-]+\.[\w.-]+)$/i;

// Cells are UTF-8 read as Latin-1, so the currency signs are spelled in bytes.
const CURRENCY = '(?:\\$|\xc2?[\xa3\xa5]|\xe2\x82\xac)';
const DIGITS = String.raw`(?:\d+(?:[.,]\d+|\.)?|\.\d+|\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d{1,3}(?:\.\d{3})+(?:,\d+)?)`;
const NUMBER = new RegExp(String.raw`^[-+(]?${CURRENCY}?-?${DIGITS}(?:e[-+]?\d+)?(?: ?(?:%|${CURRENCY}))?\)?$`, 'i');

const MONTH = '(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*';
const DATE = String.raw`(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d{4}[-/]\d\d|(?:\d\d?[- /])?${MONTH}[- /](?:\d\d?,? )?\d{2,4})`;
const TIME = String.raw`\d{1,3}:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?(?: ?(?:Z|UTC|GMT|[-+]\d\d:?(?:\d\d)?))?`;
const TEMPORAL = new RegExp(`^(?:${DATE}(?:[T ]${TIME})?|${TIME})$`, 'i');

/** Hashes, UUIDs, colours, network addresses and serial numbers such as `MG-8769`. */
const CODE =
  /^(?:[\da-f]{8}[\da-f-]{8,}|0x[\da-f]+|#[\da-f]{3,8}|\d+(?:\.\d+){3}(?::\d+)?|[\da-f]{2}(?::[\da-f]{2}){5}|[\da-f]{4}(?:::?[\da-f]{1,4}){2,7}|[a-z]{1,4}-\d{3,})$/i;

const MAY_BE_VALUE = /[\d:@]/;

const [POINT, ZERO, NINE] = [0x2e, 0x30, 0x39];

/** Digits, with at most one point between them. A fast path: most cells need no regular expression. */
function isPlainNumber(text: string): boolean {
  let hasPoint = false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code >= ZERO && code <= NINE) continue;
    if (code !== POINT || hasPoint || index === 0 || index === text.length - 1) return false;
    hasPoint = true;
  }
  return true;
}

const [SMALL_A, SMALL_F, SMALL_N, SMALL_T, SMALL_Z, CASE_BIT] = [0x61, 0x66, 0x6e, 0x74, 0x7a, 0x20];

/** The same for most words: only ASCII letters, and not the first letter of a placeholder or a boolean. */
function isPlainWord(text: string): boolean {
  const first = text.charCodeAt(0) | CASE_BIT;
  if (text.length <= 5 && (first === SMALL_N || first === SMALL_T || first === SMALL_F)) return false;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index) | CASE_BIT;
    if (code < SMALL_A || code > SMALL_Z) return false;
  }
  return true;
}

/** `text` must be trimmed. */
export function kindOf(text: string): CellKind {
  if (text === '') return CellKind.Empty;
  if (isPlainNumber(text)) return CellKind.Number;
  if (isPlainWord(text)) return CellKind.Text;
  if (text.length <= 5 && NO_VALUE.test(text)) return CellKind.Empty;
  if (text.length <= 5 && BOOLEAN.test(text)) return CellKind.Boolean;
  if (!MAY_BE_VALUE.test(text)) return CellKind.Text;
  if (text.length <= 64 && /\d/.test(text)) {
    if (NUMBER.test(text)) return CellKind.Number;
    if (TEMPORAL.test(text)) return CellKind.Temporal;
    if (CODE.test(text)) return CellKind.Code;
  }
  return (text.includes('://') || text.includes('@')) && LINK.test(text) ? CellKind.Link : CellKind.Text;
}

export function isValue(kind: CellKind): boolean {
  return kind > CellKind.Text;
}
