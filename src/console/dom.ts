// Builds all of the page's DOM. A string is always a text node, so a file's content can never become markup.

export type Child = Node | string | false | null | undefined;

type Attributes = Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>;

/** An attribute such as `onclick` is a listener. One that is `false` or unset is left out. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Child | Child[])[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === 'function') made.addEventListener(name.slice('on'.length), value);
    else if (value !== undefined && value !== false) made.setAttribute(name, value === true ? '' : String(value));
  }
  fill(made, ...children);
  return made;
}

/** Replaces an element's children. If that takes the focus away, it goes to the new element with the same `data-key`. */
export function fill(parent: HTMLElement, ...children: (Child | Child[])[]): void {
  const focused = document.activeElement;
  const key = focused instanceof HTMLElement && parent.contains(focused) ? focused.dataset.key : undefined;
  parent.replaceChildren();
  for (const child of children.flat()) if (child) parent.append(child);
  if (key) parent.querySelector<HTMLElement>(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}

/** Without an action it is greyed out, but can keep the focus. */
export function button(text: string, action: (() => unknown) | false | undefined, kind?: string): HTMLButtonElement {
  const state = action ? { onclick: () => action() } : { 'aria-disabled': 'true' };
  return element('button', { type: 'button', class: kind, 'data-key': text, ...state }, text);
}

export function labelled(text: string, control: HTMLElement): HTMLLabelElement {
  return element('label', { class: 'field' }, element('span', {}, text), control);
}

export function form(kind: string, submit: () => unknown, ...children: Child[]): HTMLFormElement {
  const onsubmit = (event: Event): void => {
    event.preventDefault();
    submit();
  };
  return element('form', { class: kind, onsubmit }, children);
}

export function choices(pairs: [value: string, text: string][]): HTMLOptionElement[] {
  return pairs.map(([value, text]) => element('option', { value }, text));
}

export function notice(kind: 'warning' | 'failure', ...children: Child[]): HTMLElement {
  return element('div', { class: `notice ${kind}`, role: kind === 'failure' ? 'alert' : undefined }, children);
}

export function failureNotice(error: unknown, ...actions: Child[]): HTMLElement {
  return notice('failure', element('p', {}, error instanceof Error ? error.message : String(error)), ...actions);
}

export function emptyState(title: string, text: string): HTMLElement {
  return element('div', { class: 'empty' }, element('strong', {}, title), element('p', {}, text));
}

/** A modal dialog, removed when it closes. The browser traps the focus, and restores it afterwards. */
export function openDialog(title: string, kind: string, ...children: Child[]): HTMLDialogElement {
  const dialog = element('dialog', { class: kind, 'aria-label': title }, element('h2', {}, title), children);
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function actions(...children: Child[]): HTMLElement {
  return element('div', { class: 'actions' }, children);
}

/** A button that opens the file chooser. */
export function fileButton(text: string, take: (file: File) => void, kind?: string): HTMLElement {
  const input = element('input', { type: 'file', hidden: true });
  input.addEventListener('change', () => {
    const file = input.files?.[0];
    input.value = '';
    if (file) take(file);
  });
  return element(
    'span',
    {},
    button(text, () => input.click(), kind),
    input,
  );
}
