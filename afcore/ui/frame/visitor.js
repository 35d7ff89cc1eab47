// The browser makes its own secret, under a lock, so that two new tabs cannot each get another.

/** @param {{data: string, setStateValue: (name: string, value: string) => void}} component */
export default function greet({ data: cookie, setStateValue }) {
  const read = () => document.cookie.match(`(?:^|; )${cookie}=([0-9a-f]{32})`)?.[1];
  const settle = () => {
    const bytes = [...crypto.getRandomValues(new Uint8Array(16))];
    const secret = read() ?? bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
    // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store API needs HTTPS
    document.cookie = `${cookie}=${secret}; max-age=34560000; path=/; samesite=strict`;
    setStateValue("secret", read() ?? secret);
  };
  if (navigator.locks) navigator.locks.request(cookie, settle);
  else settle();
}
