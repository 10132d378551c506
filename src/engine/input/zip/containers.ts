// Formats that are a ZIP archive inside. The names of its entries tell which.

import { RowmarkError } from '../../../failures/failure.js';
import type { Options } from '../../../plan/options/options.js';
import type { EngineResources } from '../../runtime/resources.js';
import type { Unpacked } from '../unpacked.js';
import { isWorkbook } from '../xlsx/recognise.js';
import type { ZipArchive } from './archive.js';

interface Container {
  /** The names are in lower case. */
  matches(names: Set<string>): boolean;
  /** The caller closes the archive. */
  open(archive: ZipArchive, options: Options, engine: EngineResources): Promise<Unpacked>;
}

const SAVE_AS = 'Save it as xlsx or CSV, and send that.';
const SEND_TEXT = 'Send the table as delimited text, such as CSV.';

function refused(parts: string[], format: string, name: string, wayOut: string): Container {
  const message = `The file is ${name}, not delimited text. ${wayOut}`;
  return {
    matches: (names) => parts.every((part) => names.has(part)),
    open: () => Promise.reject(new RowmarkError('unsupported_format', message, { format })),
  };
}

/** The first that matches is taken. */
const CONTAINERS: Container[] = [
  refused(['xl/workbook.bin'], 'xlsb', 'an Excel workbook (xlsb)', SAVE_AS),
  refused(['mimetype', 'content.xml'], 'ods', 'an OpenDocument file, such as a spreadsheet (ods)', SAVE_AS),
  refused(['index/document.iwa'], 'numbers', 'an Apple Numbers, Pages or Keynote document', SAVE_AS),
  refused(['word/document.xml'], 'docx', 'a Word document (docx)', SEND_TEXT),
  refused(['ppt/presentation.xml'], 'pptx', 'a PowerPoint presentation (pptx)', SEND_TEXT),
  {
    matches: (names) => isWorkbook([...names]),
    open: async (archive, options, engine) =>
      (await import('../xlsx/workbook.js')).openWorkbook(archive, options, engine),
  },
];

export function containerOf({ entries }: ZipArchive): Container | undefined {
  const names = new Set(entries.map(({ name }) => name.toLowerCase()));
  return CONTAINERS.find((container) => container.matches(names));
}
