// The current page, kept in the URL's fragment so that links, reloads and the Back button work.

export interface Route {
  /** If unset, the upload page is shown. */
  job?: string;
  view: 'rows' | 'errors';
  from: number;
}

export function currentRoute(): Route {
  const given = new URLSearchParams(location.hash.slice(1));
  return {
    job: given.get('job') || undefined,
    view: given.get('view') === 'errors' ? 'errors' : 'rows',
    from: Number(given.get('from') ?? 0),
  };
}

export function linkTo({ job, view, from }: Partial<Route>): string {
  const given = new URLSearchParams(job ? { job } : {});
  if (view === 'errors') given.set('view', view);
  if (from) given.set('from', String(from));
  return `#${given}`;
}

export function goTo(route: Partial<Route>): void {
  location.hash = linkTo(route);
}
