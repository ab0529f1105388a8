// Screens are addressed after the #, so that the server has one page to serve and every screen has a link.
import { useEffect, useLayoutEffect, useState } from 'preact/hooks';
import { segments } from './api.js';

export const links = {
  train: '#/',
  runs: '#/runs',
  run: (id: string) => segments`#/runs/${id}`,
  report: (id: string) => segments`#/runs/${id}/report`,
  runAgain: (id: string) => segments`#/runs/${id}/again`,
  compare: (id: string) => segments`#/runs/${id}/compare`,
  models: '#/models',
  model: (name: string) => segments`#/models/${name}`,
  predict: (name: string, version?: number) =>
    segments`#/models/${name}/predict` + (version ? `/${version}` : ''),
  score: (name: string, version?: number) =>
    segments`#/models/${name}/score` + (version ? `/${version}` : ''),
};

function currentPath(): string[] {
  const parts = location.hash.split('/').slice(1).filter(Boolean);
  try {
    return parts.map(decodeURIComponent);
  } catch {
    return parts;
  }
}

export function usePath(): string[] {
  const [path, setPath] = useState(currentPath);
  useEffect(() => {
    const follow = (): void => setPath(currentPath());
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return path;
}

/** State that is kept in the browser's history, so that Back and a reload find it as it was left. It must be plain data. */
export function useKept<T>(name: string, initial: T): [T, (value: T) => void] {
  const kept = (): Record<string, T> => (history.state as Record<string, T> | null) ?? {};
  const [value, setValue] = useState(() => kept()[name] ?? initial);
  useLayoutEffect(() => {
    try {
      history.replaceState({ ...kept(), [name]: value }, '');
    } catch {
      // Safari limits how often this may be done. The screen still has the value.
    }
  }, [value]);
  return [value, setValue];
}
