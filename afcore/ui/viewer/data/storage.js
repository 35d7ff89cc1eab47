// What this tab remembers over a reload.

/**
 * @template T
 * @param {string} key
 * @param {T} fallback
 * @returns {T}
 */
export function recalled(key, fallback) {
  try {
    return JSON.parse(sessionStorage.getItem(`afcore ${key}`) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/** @type {(key: string, value: unknown) => void} */
export function remember(key, value) {
  try {
    sessionStorage.setItem(`afcore ${key}`, JSON.stringify(value));
  } catch {
    // Without storage, the warning before a reload is all that is left.
  }
}
