import { conversionsInSteps } from '../../../workers/host/conversions.js';
import { cutMessage, END_OF_STREAM, schemaMessage } from '../../../workers/output/arrow-messages.js';
import { inSlices } from '../../base/time-slices.js';
import type { Parse } from '../pipeline/parse.js';
import type { FormatWriter, Parts } from './format-writer.js';

export const ARROW_WRITER: FormatWriter = { parts: arrowParts, fatal: arrowFatal };

async function* arrowParts(parse: Parse): Parts {
  yield await inSlices(schemaMessage(await inSlices(conversionsInSteps(parse.plan))));
  yield* parse.filledPieces();
  yield END_OF_STREAM;
}

/** Readers accept a stream that stops between two messages as complete, so this one stops inside a message. */
function arrowFatal(cause: string): Buffer {
  return cutMessage(`\n{"fatal":${cause}}\n`);
}
