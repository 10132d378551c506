// workbook.xml: the sheets, the date system, and where the other parts are.

import { quoted } from '../../../failures/failure.js';
import type { Sheet } from '../../../plan/contents.js';
import { type Parts, targetOf } from './parts.js';
import { USUAL_WORKBOOK_PART } from './recognise.js';
import { badWorkbook, readXml, workbookTooLarge } from './xml.js';

/** Every response that lists the sheets holds them all. */
const MAX_SHEETS = 10_000;

/** Excel allows 31, and other programs more. */
const MAX_NAME_CHARACTERS = 255;

export interface WorkbookSheet extends Sheet {
  /** The part with its cells. A chart, a dialog or a macro has none. */
  part?: string;
}

export interface Workbook {
  sheets: WorkbookSheet[];
  date1904: boolean;
  stylesPart?: string;
  sharedStringsPart?: string;
}

export async function readWorkbookPart(parts: Parts): Promise<Workbook> {
  const entry = parts.get(targetOf(await parts.relationshipsOf(''), 'officedocument') ?? USUAL_WORKBOOK_PART);
  const relationships = await parts.relationshipsOf(entry.name);
  const sheets: WorkbookSheet[] = [];
  let date1904 = false;
  await readXml(parts.archive, entry, (path, attributes) => {
    if (path === 'workbook/workbookPr') date1904 = /^(?:1|true|on)$/i.test(attributes.date1904?.trim() ?? '');
    if (path !== 'workbook/sheets/sheet') return;
    const name = unescaped(attributes.name ?? `Sheet${sheets.length + 1}`).slice(0, MAX_NAME_CHARACTERS);
    const id = Object.entries(attributes).find(([key]) => key.endsWith(':id') || key === 'id')?.[1];
    const relationship = relationships.get(id ?? '');
    // An old macro module is listed with an empty id.
    if (id && !relationship) throw badWorkbook(`It does not say which part holds the sheet ${quoted(name)}.`);
    const part = relationship?.kind === 'worksheet' ? relationship.target : undefined;
    if (sheets.push({ name, hidden: /hidden/i.test(attributes.state ?? ''), part }) > MAX_SHEETS) {
      throw workbookTooLarge(`The workbook has more than ${MAX_SHEETS} sheets.`);
    }
  });
  const usual = (kind: string): string | undefined => parts.find(`xl/${kind}.xml`)?.name;
  // A missing styles part must fail, or dates would pass for numbers. Missing strings fail at a cell that needs one.
  const stylesPart = targetOf(relationships, 'styles') ?? usual('styles');
  const sharedStringsPart = parts.find(targetOf(relationships, 'sharedstrings') ?? '')?.name ?? usual('sharedstrings');
  return { sheets, date1904, stylesPart, sharedStringsPart };
}

function unescaped(name: string): string {
  return name.replace(/_x([\dA-Fa-f]{4})_/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));
}
