// A workbook is a package of XML parts, which find one another through relationships (ECMA-376, part 2).

import { posix } from 'node:path';
import { eachInSteps, inSlices } from '../../../base/time-slices.js';
import { quoted } from '../../../failures/failure.js';
import type { ZipArchive, ZipEntry } from '../zip/archive.js';
import { partKeyOf } from './recognise.js';
import { badWorkbook, readXml } from './xml.js';

export interface Relationship {
  /** The last word of its type, in lower case, which the strict and the transitional dialect share: `worksheet`. */
  kind: string;
  /** The name of the part that it leads to. */
  target: string;
}

export class Parts {
  readonly archive: ZipArchive;
  readonly #entries = new Map<string, ZipEntry>();

  private constructor(archive: ZipArchive) {
    this.archive = archive;
  }

  static async of(archive: ZipArchive): Promise<Parts> {
    const parts = new Parts(archive);
    await inSlices(eachInSteps(archive.entries, (entry) => parts.#entries.set(partKeyOf(entry.name), entry)));
    return parts;
  }

  find(name: string): ZipEntry | undefined {
    return this.#entries.get(partKeyOf(name)) ?? this.#entries.get(partKeyOf(percentDecoded(name)));
  }

  get(name: string): ZipEntry {
    const entry = this.find(name);
    if (!entry) throw badWorkbook(`It lacks its part ${quoted(name)}.`);
    return entry;
  }

  /** A part's relationships by id. Those of `''` are the package's own. */
  async relationshipsOf(name: string): Promise<Map<string, Relationship>> {
    const { dir, base } = posix.parse(partKeyOf(name));
    const relationships = new Map<string, Relationship>();
    const entry = this.find(posix.join(dir, '_rels', `${base}.rels`));
    if (!entry) return relationships;
    await readXml(this.archive, entry, (path, { Id, Type = '', Target, TargetMode }) => {
      if (path !== 'Relationships/Relationship' || !Id || !Target || TargetMode === 'External') return;
      const written = Target.replaceAll('\\', '/');
      const target = posix.join('/', written.startsWith('/') ? '' : dir, written).slice(1);
      // Some programs write the name from the package's root, and leave out the slash that says so.
      const isFromRoot = !this.find(target) && this.find(written) !== undefined;
      const kind = Type.slice(Type.lastIndexOf('/') + 1).toLowerCase();
      relationships.set(Id, { kind, target: isFromRoot ? written : target });
    });
    return relationships;
  }
}

export function targetOf(relationships: Map<string, Relationship>, kind: string): string | undefined {
  for (const relationship of relationships.values()) if (relationship.kind === kind) return relationship.target;
  return undefined;
}

function percentDecoded(name: string): string {
  try {
    return decodeURIComponent(name);
  } catch {
    return name;
  }
}
