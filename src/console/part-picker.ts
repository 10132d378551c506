// The drop-down list for an archive's entry or a workbook's sheet. It shows once the service has listed them.

import { choices, element, fill, labelled } from './dom.js';
import { visible } from './format.js';

export class PartPicker {
  readonly input = element('select');
  readonly element: HTMLElement;

  constructor(label: string) {
    this.element = element('div', { hidden: true }, labelled(label, this.input));
  }

  /** `read` is the part that the service read. The user's choice is kept if it is still listed. */
  show(parts: { name: string; hidden?: boolean }[] = [], read?: string): void {
    const chosen = parts.some(({ name }) => name === this.input.value) ? this.input.value : '';
    const automatic = read === undefined ? 'Choose one' : chosen ? 'Auto' : `Auto: ${visible(read)}`;
    const named = parts.map(({ name, hidden }): [string, string] => [
      name,
      visible(name) + (hidden ? ' (hidden)' : ''),
    ]);
    fill(this.input, choices([['', automatic], ...named]));
    this.input.value = chosen;
    this.element.hidden = parts.length === 0;
  }
}
