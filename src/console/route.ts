// Where the console is, kept in the URL's fragment so that a link, a reload and the Back button all work.

export interface Place {
  /** Without one, the page for a new upload. */
  job?: string;
  view: 'rows' | 'errors';
  from: number;
}

export function currentPlace(): Place {
  const given = new URLSearchParams(location.hash.slice(1));
  return {
    job: given.get('job') || undefined,
    view: given.get('view') === 'errors' ? 'errors' : 'rows',
    from: Number(given.get('from') ?? 0),
  };
}

export function linkTo({ job, view, from }: Partial<Place>): string {
  const given = new URLSearchParams(job ? { job } : {});
  if (view === 'errors') given.set('view', view);
  if (from) given.set('from', String(from));
  return `#${given}`;
}

export function goTo(place: Partial<Place>): void {
  location.hash = linkTo(place);
}
