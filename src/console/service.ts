// The client that the console calls, and the token that it may need.

import { hasCode } from '../client/failure.js';
import { Client } from '../client/index.js';
import { actions, element, form, labelled, notice, openDialog } from './dom.js';

/** In sessionStorage, so it ends with the tab. */
const TOKEN_KEY = 'rowmark-token';

let asking: Promise<void> | undefined;

export function storedToken(): string | undefined {
  return sessionStorage.getItem(TOKEN_KEY) ?? undefined;
}

/** Runs `work`, and if the service wants a token, asks for one and runs it again. */
export async function withClient<Result>(work: (client: Client) => Promise<Result>): Promise<Result> {
  while (true) {
    await asking;
    const token = storedToken();
    try {
      return await work(new Client(new URL('.', location.href), { token }));
    } catch (error) {
      if (!hasCode(error, 'unauthorized')) throw error;
      if (token === storedToken()) asking ??= askForToken(token !== undefined);
    }
  }
}

export function forgetToken(): void {
  sessionStorage.removeItem(TOKEN_KEY);
  location.reload();
}

function askForToken(wasRefused: boolean): Promise<void> {
  return new Promise((resolve) => {
    const input = element('input', { type: 'password', required: true, pattern: '[ -~]+', autocomplete: 'off' });
    const accept = (): void => {
      sessionStorage.setItem(TOKEN_KEY, input.value);
      document.body.classList.add('has-token');
      dialog.close('given');
    };
    const dialog = openDialog(
      'This service needs a token',
      'opaque',
      element('p', {}, 'Enter its ', element('code', {}, 'ROWMARK_TOKEN'), '. It is kept until you close this tab.'),
      wasRefused && notice('failure', 'The service refused that token.'),
      form('stack', accept, labelled('Token', input), actions(element('button', { class: 'primary' }, 'Continue'))),
    );
    // Nothing works without it, so Escape does not close this one.
    dialog.addEventListener('cancel', (event) => event.preventDefault());
    dialog.addEventListener('close', () => {
      asking = undefined;
      resolve();
    });
  });
}

/** The polling interval for state that the service does not push. */
const POLL_MS = 2000;

/** Runs `refresh` at once, and then repeatedly while the tab is visible, until `signal` aborts. */
export async function poll(refresh: () => Promise<void>, signal?: AbortSignal): Promise<void> {
  for (let isFirst = true; !signal?.aborted; isFirst = false) {
    if (isFirst || !document.hidden) await refresh();
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}
