import { useEffect, useState } from 'preact/hooks';

export interface Resource<T> {
  /** Kept while it is loaded again, and when that fails. */
  value?: T;
  error?: Error;
  reload: () => void;
}

const RETRY_MS = 3000;

/**
 * Loads when the component appears, and whenever `key` changes.
 * @param pollMs How soon to load again, or null for never.
 */
export function useResource<T>(
  load: () => Promise<T>,
  key = '',
  pollMs?: (value: T) => number | null,
): Resource<T> {
  const [state, setState] = useState<{ value?: T; error?: Error }>({});
  const [attempt, setAttempt] = useState(0);

  useEffect(() => {
    let current = true;
    let timer: number | undefined;
    const poll = async (isRepeat: boolean): Promise<void> => {
      // A tab in the background would keep a serverless app busy for nobody.
      let wait: number | null = RETRY_MS / 3;
      if (!isRepeat || !document.hidden) {
        try {
          const value = await load();
          if (current) setState({ value });
          wait = pollMs?.(value) ?? null;
        } catch (error) {
          if (current) setState(({ value }) => ({ value, error: error as Error }));
          wait = isRepeat ? RETRY_MS : null;
        }
      }
      if (current && wait !== null) timer = window.setTimeout(() => void poll(true), wait);
    };
    void poll(false);
    return () => {
      current = false;
      clearTimeout(timer);
    };
  }, [key, attempt]);

  return {
    ...state,
    reload() {
      setState(({ value }) => ({ value }));
      setAttempt((count) => count + 1);
    },
  };
}

export interface Action {
  /** Does nothing while earlier work is going on, so that a double click acts once. */
  run: (work: () => Promise<unknown>) => void;
  busy: boolean;
  error?: Error;
}

export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  return {
    ...state,
    run(work) {
      if (state.busy) return;
      setState({ busy: true });
      work().then(
        () => setState({ busy: false }),
        (error: Error) => setState({ busy: false, error }),
      );
    },
  };
}
