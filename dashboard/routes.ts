// Screens are addressed after the #, so that the server has one page to serve and every screen has a link.
import { useEffect, useState } from 'preact/hooks';
import { segments } from './api.js';

export const links = {
  train: '#/',
  runs: '#/runs',
  run: (id: string) => segments`#/runs/${id}`,
  report: (id: string) => segments`#/runs/${id}/report`,
  models: '#/models',
  model: (name: string) => segments`#/models/${name}`,
  predict: (name: string, version?: number) =>
    segments`#/models/${name}/predict` + (version ? `/${version}` : ''),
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
