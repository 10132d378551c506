import { type Notation, notationRewriter } from '../../src/plan/values/notation.js';
import { BadValue } from '../../src/plan/values/value.js';
import { ValueKind } from '../kernel/codes.js';
import type { CellConverter, Conversion } from './conversions.js';

/** `convert` applies the rest of the rule first, so its nulls, default and constraints hold for the text as written. */
export function withNotation(convert: CellConverter, conversion: Conversion, notation: Notation): CellConverter {
  const rewrite = notationRewriter(notation);
  return (written, isToken) => {
    const text = written?.trim() ? written : null;
    const converted = convert(text, isToken);
    if (!('text' in converted)) return converted;
    // A default that a string's field gives as a JSON number is in no locale.
    const isDefault = text === null || conversion.missingValues?.includes(text);
    if (isDefault && conversion.type === 'string' && typeof conversion.default === 'number') {
      return notation.collectsEvidence ? { kind: ValueKind.Null } : converted;
    }
    const rewritten = rewrite(converted.text);
    if (rewritten instanceof BadValue) return rewritten;
    return rewritten === null ? { kind: ValueKind.Null } : { kind: ValueKind.Generated, text: rewritten };
  };
}
