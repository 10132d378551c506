// The controls that override detection. An empty one shows what was detected, and sends nothing.

import type { Meta, Options } from '../client/index.js';
import { choices, element, form, labelled } from './dom.js';
import { DELIMITER_NAMES } from './format.js';
import { PartPicker } from './part-picker.js';

interface Control {
  name: keyof Options;
  label: string;
  /** The choices of a drop-down list. */
  values?: [value: string, text: string][];
  /** Suggestions for a free-text input. */
  suggestions?: string[];
}

const ENCODINGS = 'utf-8 utf-16le utf-16be windows-1252 windows-1250 windows-1251 shift_jis gbk big5 euc-kr'.split(' ');

const pairs = (texts: Record<string, string>): [string, string][] => Object.entries(texts);

const CONTROLS: Control[] = [
  { name: 'encoding', label: 'Encoding', suggestions: ENCODINGS },
  { name: 'delimiter', label: 'Delimiter', suggestions: [...DELIMITER_NAMES.values()] },
  { name: 'quote', label: 'Quote', values: pairs({ '"': 'double "', "'": "single '", none: 'none' }) },
  {
    name: 'escape',
    label: 'Escape',
    values: pairs({ double: 'doubled', backslash: 'backslash', dump: 'database dump' }),
  },
  { name: 'header', label: 'Header', values: pairs({ true: 'yes', false: 'no' }) },
  { name: 'skipLines', label: 'Lines to skip', suggestions: [] },
  { name: 'skipFooter', label: 'Footer records', suggestions: ['0'] },
  { name: 'comment', label: 'Comment prefix', suggestions: ['#', '//'] },
  { name: 'ragged', label: 'Uneven rows', values: pairs({ error: 'rejected', allow: 'allowed' }) },
  {
    name: 'types',
    label: 'Types',
    values: pairs({ string: 'all text', infer: 'inferred', human: 'human' }),
  },
  { name: 'timeZone', label: 'Time zone', suggestions: ['UTC', ...Intl.supportedValuesOf('timeZone')] },
];

export class DialectForm {
  readonly element: HTMLFormElement;
  readonly #inputs = new Map<Control, HTMLInputElement | HTMLSelectElement>();
  readonly #parts = { entry: new PartPicker('File in the archive'), sheet: new PartPicker('Sheet') };
  readonly #more = element('input', { placeholder: 'name=value&…', spellcheck: 'false' });

  constructor(onChange: () => void) {
    const fields = CONTROLS.map((control) => this.#field(control));
    const { entry, sheet } = this.#parts;
    // Another entry has other sheets.
    entry.input.addEventListener('change', () => sheet.show());
    this.element = form(
      'dialect',
      onChange,
      entry.element,
      sheet.element,
      ...fields,
      labelled('More options', this.#more),
    );
    this.element.addEventListener('change', onChange);
  }

  /** Every value is sent as text. The service validates it. */
  options(): Options {
    const given = new URLSearchParams(this.#more.value.trim());
    for (const [name, { input }] of Object.entries(this.#parts)) if (input.value) given.append(name, input.value);
    for (const [{ name }, { value }] of this.#inputs) {
      const delimiter = name === 'delimiter' && [...DELIMITER_NAMES].find(([, word]) => word === value)?.[0];
      if (value !== '') given.append(name, delimiter || value);
    }
    return Object.fromEntries([...given.keys()].map((name) => [name, given.getAll(name)]));
  }

  /** Replaces the option's value, in its own control if it has one. */
  setOption(name: string, value: string): void {
    const part = name === 'entry' || name === 'sheet' ? this.#parts[name].input : undefined;
    const input = part ?? [...this.#inputs].find(([control]) => control.name === name)?.[1];
    if (input) input.value = value;
    const pairs = this.#more.value.split('&').filter((pair) => pair.trim() && !pair.trim().startsWith(`${name}=`));
    // A drop-down list stays empty if the value is not one of its choices.
    if (input?.value !== value) pairs.push(`${name}=${encodeURIComponent(value).replaceAll('%2C', ',')}`);
    this.#more.value = pairs.join('&');
  }

  /** A list that is not given stays as it is, so that a part that fails can be changed for another. */
  showParts({ entries, sheets }: Pick<Meta, 'entries' | 'sheets'>, { entry, sheet }: Options = {}): void {
    if (entries) this.#parts.entry.show(entries, entry);
    if (sheets) this.#parts.sheet.show(sheets, sheet);
  }

  showDetected(dialect: Options): void {
    for (const [{ name, values }, input] of this.#inputs) {
      const value = String({ types: 'string', ...dialect }[name] ?? '');
      const known = name === 'delimiter' ? DELIMITER_NAMES : new Map(values);
      // An option that was set is echoed back, so it does not show what detection would find.
      const isKnown = input.value === '' && name !== 'skipFooter';
      const text = isKnown ? `Auto: ${known.get(value) ?? (value || 'none')}` : 'Auto';
      if (input instanceof HTMLInputElement) input.placeholder = text;
      else input.options[0]?.replaceChildren(text);
    }
  }

  #field(control: Control): HTMLElement {
    const { name, label, values, suggestions = [] } = control;
    const list = element(
      'datalist',
      { id: `${name}-suggestions` },
      suggestions.map((value) => element('option', { value })),
    );
    const input = values
      ? element('select', {}, choices([['', 'Auto'], ...values]))
      : element('input', {
          list: suggestions.length > 0 && list.id,
          placeholder: 'Auto',
          spellcheck: 'false',
          autocomplete: 'off',
        });
    this.#inputs.set(control, input);
    return element('div', {}, labelled(label, input), list);
  }
}
