const STORAGE_NAME = 'fanfold-function-key';

/** A browser may be set to refuse storage. The key then lasts as long as the page. */
function withStorage<T>(use: () => T): T | null {
  try {
    return use();
  } catch {
    return null;
  }
}

let key = withStorage(() => sessionStorage.getItem(STORAGE_NAME) ?? localStorage.getItem(STORAGE_NAME));

export function functionKey(): string | null {
  return key;
}

export function forgetKey(): void {
  key = null;
  withStorage(() => [sessionStorage, localStorage].forEach((storage) => storage.removeItem(STORAGE_NAME)));
}

export interface KeyQuestion {
  /** True when a key was tried, and the app did not take it. */
  refused: boolean;
  answer(key: string, remember: boolean): void;
}

let show: (question: KeyQuestion | null) => void = () => undefined;
let pending: Promise<void> | null = null;

export function onKeyQuestion(listener: typeof show): void {
  show = listener;
}

/** Resolves once there is a key other than the one refused. Requests that are refused together share one question. */
export function replaceKey(refusedKey: string | null): Promise<void> {
  if (key !== null && key !== refusedKey) return Promise.resolve();
  forgetKey();
  pending ??= new Promise((resolve) => {
    show({
      refused: refusedKey !== null,
      answer(given, remember) {
        key = given;
        withStorage(() => (remember ? localStorage : sessionStorage).setItem(STORAGE_NAME, given));
        pending = null;
        show(null);
        resolve();
      },
    });
  });
  return pending;
}
