// Finds the options that a warning or a failure names, as in "pass skipLines=0".

export interface SuggestedOption {
  name: string;
  value: string;
  /** The message says to pass exactly this, and does not give it as an example or as one of several choices. */
  isExact: boolean;
}

/** Quoted text is the user's own, and may look like an option, so the first alternative consumes it. */
const QUOTED_OR_OPTION =
  /"(?:[^"\\]|\\.)*"|\b([Pp]ass )?([a-z][A-Za-z]*)=(?:"([^"]+)"|'([^']+)'|([\w/+-]+(?:[,.][\w/+-]+)*))(?=((?:, \w+)? or \w+[,.])?)/g;

export function suggestedOptions(message: string): SuggestedOption[] {
  const options = new Map<string, SuggestedOption>();
  for (const [, pass, name, doubleQuoted, singleQuoted, bare, choices] of message.matchAll(QUOTED_OR_OPTION)) {
    const value = doubleQuoted ?? singleQuoted ?? bare;
    if (name && value) options.set(`${name}=${value}`, { name, value, isExact: Boolean(pass) && !choices });
  }
  return [...options.values()];
}
