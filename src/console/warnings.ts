import type { Warning } from '../client/index.js';
import { suggestedOptions } from '../client/suggested-options.js';
import { actions, button, type Child, element, notice } from './dom.js';
import { digits } from './format.js';
import { goTo } from './route.js';

/** Before the upload: a button sets each option that the warning says to pass. */
export function previewWarning(warning: Warning, setOption: (name: string, value: string) => void): HTMLElement {
  const buttons = suggestedOptions(warning.message)
    .filter(({ isExact }) => isExact)
    .map(({ name, value }) => button(`Use ${name}=${value}`, () => setOption(name, value)));
  return warningNotice(warning, buttons.length > 0 && actions(...buttons));
}

/** A job's options are fixed, so its warning leads to the first record that it is about. */
export function jobWarning(warning: Warning, job: string): HTMLElement {
  const { start: from } = warning;
  return warningNotice(warning, from !== undefined && button(`Show offset ${digits(from)}`, () => goTo({ job, from })));
}

function warningNotice({ message, count }: Warning, action: Child): HTMLElement {
  return notice('warning', element('p', {}, count ? `${message} (${digits(count)} in all)` : message), action);
}
